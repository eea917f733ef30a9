import type { Gate } from "../api/types";

export const conditionOf = (gate: Gate): Gate["state"] | "unregistered" | "circuitDown" =>
  !gate.registered ? "unregistered" : gate.circuit_down ? "circuitDown" : gate.state;

export const count = (gates: Gate[], ...conditions: ReturnType<typeof conditionOf>[]) =>
  gates.filter((gate) => conditions.includes(conditionOf(gate))).length;
