import type { Start } from "../app/desk";

export const startCalls: Start = () => undefined;
