import type { Start } from "../app/desk";

export const startNetwork: Start = () => undefined;
