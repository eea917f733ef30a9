import { request } from "../api/client";
import { attempt } from "../ui/toasts";

/** The parts of the simulator's own objects that the panel shows. */
export interface Radio {
  address: string;
  cell: number;
  registered: boolean;
  talkgroup: { group: number } | null;
  call: { state: string } | null;
  emergency: string | null;
  transmitting: boolean;
  receiving: boolean;
  gateway: { busy: boolean } | null;
}

export const FAULT_KINDS = [
  "i3_down",
  "fallback",
  "gate_dps_down",
  "gate_dac_down",
  "gate_network_down",
  "positions_down",
] as const;

export interface Fault {
  id: number | string;
  kind: (typeof FAULT_KINDS)[number];
  seconds_left: number;
}

export interface Simulation {
  attached: boolean;
  radios: Radio[];
  faults: Fault[];
}

export const read = async <Answer>(path: string, signal?: AbortSignal) =>
  (await (await request(`simulator${path}`, { signal })).json()) as Answer;

export function send(path: string, body?: Blob | object) {
  const type = body instanceof Blob ? "audio/wav" : "application/json";
  const content = body instanceof Blob ? body : JSON.stringify(body);
  return attempt(request(`simulator${path}`, { method: "POST", body: content, headers: { "content-type": type } }));
}
