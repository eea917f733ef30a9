import type { Start } from "../app/desk";

export const startSimulator: Start = () => undefined;
