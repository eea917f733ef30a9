import type { Call, CentreEvent, Channel, Network, Party, Snapshot } from "../api/types";

export const HISTORY_LENGTH = 20;
const HEARD_LENGTH = 50;

export interface Heard {
  time: string;
  channel: Channel;
  talker: Party;
}

/** The console's copy of the centre's state. `history` and `heard` are newest first. */
export interface CentreState {
  networks: Network[];
  channels: Channel[];
  calls: Call[];
  history: Call[];
  heard: Heard[];
}

export const EMPTY: CentreState = { networks: [], channels: [], calls: [], history: [], heard: [] };

export const fromSnapshot = ({ networks, channels, calls }: Snapshot): CentreState => ({
  ...EMPTY,
  networks,
  channels,
  calls,
});

function upsert<T extends { id: string }>(items: T[], item: T): T[] {
  return items.some(({ id }) => id === item.id)
    ? items.map((old) => (old.id === item.id ? item : old))
    : [...items, item];
}

export function withHistory(state: CentreState, calls: Call[]): CentreState {
  const history = calls.filter((call) => call.state === "ended").reduce(upsert<Call>, [...state.history]);
  history.sort((a, b) => Date.parse(b.started) - Date.parse(a.started));
  return { ...state, history: history.slice(0, HISTORY_LENGTH) };
}

const talking = (channel?: Channel) => (channel?.receiving ? channel.talker : null);

function withChannel(state: CentreState, channel: Channel, time: string): CentreState {
  const talker = talking(channel);
  const before = talking(state.channels.find(({ id }) => id === channel.id));
  const began = talker && talker.address !== before?.address;
  return {
    ...state,
    channels: upsert(state.channels, channel),
    heard: began ? [{ time, channel, talker }, ...state.heard].slice(0, HEARD_LENGTH) : state.heard,
  };
}

export function reduce(state: CentreState, event: CentreEvent): CentreState {
  switch (event.type) {
    case "network.updated":
      return { ...state, networks: upsert(state.networks, event.network) };
    case "gate.updated":
      return {
        ...state,
        networks: state.networks.map((network) =>
          network.id === event.network ? { ...network, gates: upsert(network.gates, event.gate) } : network,
        ),
      };
    case "channel.updated":
      return withChannel(state, event.channel, event.time);
    case "channel.removed":
      return { ...state, channels: state.channels.filter(({ id }) => id !== event.id) };
    case "call.updated":
      return event.call.state === "ended"
        ? withHistory({ ...state, calls: state.calls.filter(({ id }) => id !== event.call.id) }, [event.call])
        : { ...state, calls: upsert(state.calls, event.call) };
    default:
      return state;
  }
}
