/** API objects for tests. */
import type { Call, Channel } from "../api/types";

const QUIET = {
  network: "main",
  organisations: [1],
  encrypted: false,
  manual_key: false,
  receiving: false,
  talker: null,
  transmitting: false,
  cause: null,
};

export function channel(id: string, changes: Partial<Channel> = {}): Channel {
  const idle = { available: true, waiting: false, active: false, joined: false };
  const unset = { cell: null, hearing: null, merged_into: null, mode: null, number: null, priority: null };
  return {
    ...QUIET,
    ...idle,
    ...unset,
    id,
    kind: "talkgroup",
    name: id,
    group: 1,
    groups: [],
    channels: [],
    ...changes,
  };
}

export function call(id: string, state: Call["state"], started = "2030-01-01T00:00:00Z"): Call {
  const ordinary = { direction: "out", priority: "routine", intrusion: false, pabx: false, silent: false } as const;
  const unset = { from: null, alias: null, connected: null, ended: null, subaddress: null };
  return { ...QUIET, ...ordinary, ...unset, id, state, started, to: ["101510001"] };
}
