/** What this position listens to and talks on, and the requests that tell the centre so. */
import type { PositionRequest } from "../api/types";
import type { CentreState } from "../centre/state";

const DEFAULT_GROUPS = 3;
/** Gates that the default choice leaves for private calls. */
const SPARE_GATES = 2;

export interface Routing {
  listening: string[];
  selected: string | null;
}

export interface Choices {
  /** Null until the dispatcher first chooses. */
  groups: Routing | null;
  /** While one of these is selected, it takes the selected talkgroup's place. */
  calls: Routing;
}

export const SILENT: Routing = { listening: [], selected: null };

export function defaultGroups({ channels, networks }: CentreState): Routing {
  const gates = networks.flatMap((network) => network.gates).length;
  const count = Math.max(1, Math.min(DEFAULT_GROUPS, gates - SPARE_GATES));
  const listening = channels
    .filter(({ kind, available }) => kind === "talkgroup" && available)
    .slice(0, count)
    .map(({ id }) => id);
  return { listening, selected: listening[0] ?? null };
}

function existsIn({ channels, calls }: CentreState) {
  const live = new Set([...channels, ...calls].map(({ id }) => id));
  return (id: string | null) => id !== null && live.has(id);
}

/** The centre drops an ended call by itself, after its last words. Asking it to would cut them. */
export function withoutEnded(sent: Routing, centre: CentreState): Routing {
  return { ...sent, listening: sent.listening.filter(existsIn(centre)) };
}

/** The choices that apply to channels and calls that exist now. */
export function resolve(choices: Choices, centre: CentreState): Routing {
  const groups = choices.groups ?? defaultGroups(centre);
  const exists = existsIn(centre);
  return {
    listening: [...groups.listening, ...choices.calls.listening].filter(exists),
    selected: [choices.calls.selected, groups.selected].find(exists) ?? null,
  };
}

export function withListening({ listening, selected }: Routing, id: string, on: boolean): Routing {
  const others = listening.filter((other) => other !== id);
  return { listening: on ? [...others, id] : others, selected: !on && selected === id ? null : selected };
}

export function requestsBetween(before: Routing, after: Routing): PositionRequest[] {
  const monitor = (from: Routing, to: Routing, on: boolean) =>
    to.listening
      .filter((id) => !from.listening.includes(id))
      .map((channel) => ({ type: "monitor", channel, on }) as const);
  const select: PositionRequest = { type: "select", channels: after.selected === null ? [] : [after.selected] };
  return [
    ...monitor(before, after, true),
    ...(before.selected === after.selected ? [] : [select]),
    ...monitor(after, before, false),
  ];
}
