import type { Start } from "../app/desk";

export const startMessages: Start = () => undefined;
