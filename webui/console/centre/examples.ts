/** API objects for tests. */
import type { Call, Channel } from "../api/types";

const QUIET = { encrypted: false, receiving: false, talker: null, transmitting: false };

export function channel(id: string, changes: Partial<Channel> = {}): Channel {
  const idle = { available: true, waiting: false, active: false };
  return { ...QUIET, ...idle, id, kind: "talkgroup", name: id, group: 1, ...changes };
}

export function call(id: string, state: Call["state"], started = "2030-01-01T00:00:00Z"): Call {
  const unset = { from: null, alias: null, connected: null, ended: null, cause: null };
  return { ...QUIET, ...unset, id, state, started, direction: "out", to: ["101510001"], priority: "routine" };
}
