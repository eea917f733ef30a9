import type { Start } from "../app/desk";

export const startEmergencies: Start = () => undefined;
