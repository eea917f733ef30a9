/** What this position listens to and talks on, and the requests that tell the centre so. */
import type { Channel } from "../api/types";
import type { Tables } from "../centre/state";
import type { PositionRequest } from "./messages";

const DEFAULT_GROUPS = 3;
/** Gates that the default choice leaves for private calls. */
const SPARE_GATES = 2;
export const GAIN_RANGE_DB = { min: -30, max: 12 };

export interface Volume {
  gainDb: number;
  muted: boolean;
}

export interface Routing {
  listening: string[];
  selected: string[];
  volumes: Record<string, Volume>;
}

export const NORMAL: Volume = { gainDb: 0, muted: false };
export const SILENT: Routing = { listening: [], selected: [], volumes: {} };

/** Whether a channel outlasts an incident, so that a choice about it is worth keeping. */
export const isStanding = (channel?: Channel) => channel?.kind === "talkgroup" || channel?.kind === "open_channel";

export const fields = (stored: unknown): Partial<Record<string, unknown>> =>
  typeof stored === "object" && stored !== null ? stored : {};

export const ids = (stored: unknown) =>
  Array.isArray(stored) ? [...new Set(stored.filter((id) => typeof id === "string"))] : [];

/** Null until the dispatcher first chooses. */
export function parseRouting(stored: unknown): Routing | null {
  const { listening, selected, volumes } = fields(stored);
  if (!Array.isArray(listening)) return null;
  const parsed = Object.entries(fields(volumes)).map(([id, volume]) => {
    const { gainDb, muted } = fields(volume);
    const gain = typeof gainDb === "number" ? Math.min(Math.max(gainDb, GAIN_RANGE_DB.min), GAIN_RANGE_DB.max) : 0;
    return [id, { gainDb: gain, muted: muted === true }] as const;
  });
  return { listening: ids(listening), selected: ids(selected), volumes: Object.fromEntries(parsed) };
}

export function defaultRouting({ channels, networks }: Tables): Routing {
  const gates = [...networks.values()].flatMap((network) => network.gates).length;
  const count = Math.max(1, Math.min(DEFAULT_GROUPS, gates - SPARE_GATES));
  const groups = [...channels.values()].filter(({ kind, available }) => kind === "talkgroup" && available);
  const listening = groups.slice(0, count).map(({ id }) => id);
  return { ...SILENT, listening, selected: listening.slice(0, 1) };
}

export function only({ listening, selected, volumes }: Routing, keep: (id: string) => boolean): Routing {
  return {
    listening: listening.filter(keep),
    selected: selected.filter(keep),
    volumes: Object.fromEntries(Object.entries(volumes).filter(([id]) => keep(id))),
  };
}

/** `passing` is about calls and temporary channels. Its selection stands in for the kept one while any of them lasts. */
export function resolve(kept: Routing, passing: Routing, exists: (id: string) => boolean): Routing {
  const standsIn = passing.selected.some((id) => exists(id) && passing.listening.includes(id));
  const listening = [...kept.listening, ...passing.listening];
  const selected = (standsIn ? passing : kept).selected.filter((id) => listening.includes(id));
  return only({ listening, selected, volumes: { ...kept.volumes, ...passing.volumes } }, exists);
}

export function withListening(routing: Routing, id: string, on: boolean): Routing {
  if (on === routing.listening.includes(id)) return routing;
  if (on) return { ...routing, listening: [...routing.listening, id] };
  return { ...only(routing, (other) => other !== id), volumes: routing.volumes };
}

export function requestsBetween(before: Routing, after: Routing): PositionRequest[] {
  const added = (from: Routing, to: Routing) => to.listening.filter((id) => !from.listening.includes(id));
  const volumes = Object.keys({ ...before.volumes, ...after.volumes }).flatMap((channel) => {
    const [old, { gainDb, muted }] = [before.volumes[channel] ?? NORMAL, after.volumes[channel] ?? NORMAL];
    return old.gainDb === gainDb && old.muted === muted
      ? []
      : [{ type: "volume", channel, gain_db: gainDb, muted } as const];
  });
  const reselected = before.selected.join() !== after.selected.join();
  return [
    // First, so that a muted channel is never heard for a moment.
    ...volumes,
    ...added(before, after).map((channel) => ({ type: "monitor", channel, on: true }) as const),
    ...(reselected ? [{ type: "select", channels: after.selected } as const] : []),
    ...added(after, before).map((channel) => ({ type: "monitor", channel, on: false }) as const),
  ];
}
