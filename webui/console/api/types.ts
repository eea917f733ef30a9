/** The centre API's objects, as far as the console reads them. */

export interface Party {
  address: string;
  alias: string | null;
}

export interface Gate {
  id: string;
  registered: boolean;
  state: "free" | "busy" | "monitoring";
}

export interface Network {
  id: string;
  name: string;
  link: "up" | "down";
  gates: Gate[];
}

/** What talkgroups and private calls share: either can be heard, selected and talked on. */
export interface Voice {
  id: string;
  encrypted: boolean;
  receiving: boolean;
  talker: Party | null;
  transmitting: boolean;
}

export interface Channel extends Voice {
  kind: "talkgroup" | "open_channel" | "broadcast" | "merge" | "crisis" | "emergency" | "scan" | "fallback";
  name: string;
  group: number | null;
  available: boolean;
  waiting: boolean;
  active: boolean;
}

export interface Call extends Voice {
  direction: "in" | "out";
  from: string | null;
  to: string[];
  alias: string | null;
  priority: string;
  state: "dialling" | "alerting" | "ringing" | "connecting" | "connected" | "ended";
  started: string;
  connected: string | null;
  ended: string | null;
  cause: { text: string } | null;
}

export interface Snapshot {
  seq: number;
  networks: Network[];
  channels: Channel[];
  calls: Call[];
}

export type CentreEvent = { time: string } & (
  | { type: "network.updated"; network: Network }
  | { type: "gate.updated"; network: string; gate: Gate }
  | { type: "channel.updated"; channel: Channel }
  | { type: "channel.removed"; id: string }
  | { type: "call.updated"; call: Call }
  | { type: "resync" }
);

export interface Page<T> {
  items: T[];
  next: string | null;
}

export type Floor = "waiting" | "granted" | "denied" | "released";

export type PositionRequest =
  { type: "monitor" | "ptt"; channel: string; on: boolean } | { type: "select"; channels: string[] };

export type PositionMessage =
  | { type: "monitoring"; channel: string; on: boolean }
  | { type: "floor"; channel: string; state: Floor; reason?: string }
  | { type: "error"; detail: string }
  | { type: "ping" };
