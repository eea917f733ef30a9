import type * as Api from "../api/types";
import type { CentreEvent, Snapshot } from "../api/types";

/** What each table holds. An object keeps its identity until an event replaces it. */
export interface Objects {
  networks: Api.Network;
  channels: Api.Channel;
  /** Those that have not ended. */
  calls: Api.Call;
  /** The open ones. */
  emergencies: Api.Emergency;
  callbacks: Api.Callback;
  patches: Api.Patch;
  forwards: Api.Forward;
  positions: Api.Position;
  intercoms: Api.Intercom;
  /** By channel. */
  floors: Api.Floor;
  alarms: Api.Alarm;
  /** By address. */
  units: Api.Unit;
  /** By address. */
  directory: Api.RadioEntry;
  /** By organisation, as text. */
  statusTables: Api.StatusTable;
}

export type Tables = { [Name in keyof Objects]: ReadonlyMap<string, Objects[Name]> };

export const tableOf = <Item>(items: Item[], key: (item: Item) => string) =>
  new Map(items.map((item) => [key(item), item]));

const byId = <Item extends { id: string }>(items: Item[] = []) => tableOf(items, ({ id }) => id);

export const fromSnapshot = (snapshot: Partial<Snapshot>) => ({
  networks: byId(snapshot.networks),
  channels: byId(snapshot.channels),
  calls: byId(snapshot.calls),
  emergencies: byId(snapshot.emergencies),
  callbacks: byId(snapshot.callbacks),
  patches: byId(snapshot.patches),
  forwards: byId(snapshot.forwards),
  positions: byId(snapshot.positions),
  intercoms: byId(snapshot.intercoms),
  floors: tableOf(snapshot.floors ?? [], ({ channel }) => channel),
  alarms: byId(snapshot.alarms),
});

export const EMPTY: Tables = { ...fromSnapshot({}), units: new Map(), directory: new Map(), statusTables: new Map() };

/** Applies a batch of events. Gives only the tables that changed, each copied once. */
export function changesBy(events: CentreEvent[], tables: Tables): Partial<Tables> {
  const changed: Partial<Record<keyof Objects, Map<string, unknown>>> = {};
  const now = () => ({ ...tables, ...changed }) as Tables;
  function put<Name extends keyof Objects>(name: Name, key: string, item: Objects[Name] | null) {
    const table = (changed[name] ??= new Map<string, unknown>(tables[name]));
    if (item === null) table.delete(key);
    else table.set(key, item);
  }
  /* eslint-disable @typescript-eslint/no-confusing-void-expression -- one line per event reads best */
  function apply(event: CentreEvent) {
    switch (event.type) {
      case "network.updated":
        return put("networks", event.network.id, event.network);
      case "gate.updated": {
        const network = now().networks.get(event.network);
        if (!network) return;
        const index = network.gates.findIndex(({ id }) => id === event.gate.id);
        const gates = index < 0 ? [...network.gates, event.gate] : network.gates.with(index, event.gate);
        return put("networks", network.id, { ...network, gates });
      }
      case "channel.updated":
        return put("channels", event.channel.id, event.channel);
      case "channel.removed":
        return put("channels", event.id, null);
      case "call.updated":
        return put("calls", event.call.id, event.call.state === "ended" ? null : event.call);
      case "emergency.updated": {
        const { id, state } = event.emergency;
        return put("emergencies", id, state === "refused" || state === "cleared" ? null : event.emergency);
      }
      case "callback.updated":
        return put("callbacks", event.callback.id, event.callback);
      case "callback.removed":
        return put("callbacks", event.id, null);
      case "patch.updated":
        return put("patches", event.patch.id, event.patch);
      case "patch.removed":
        return put("patches", event.id, null);
      case "forward.updated":
        return put("forwards", event.forward.id, event.forward);
      case "forward.removed":
        return put("forwards", event.id, null);
      case "position.updated":
        return put("positions", event.position.id, event.position);
      case "position.removed":
        return put("positions", event.id, null);
      case "intercom.updated":
        return put("intercoms", event.intercom.id, event.intercom);
      case "intercom.removed":
        return put("intercoms", event.id, null);
      case "floor.updated":
        return put("floors", event.floor.channel, event.floor);
      case "floor.removed":
        return put("floors", event.channel, null);
      case "alarm.updated":
        return put("alarms", event.alarm.id, event.alarm);
      case "alarm.removed":
        return put("alarms", event.id, null);
      case "unit.updated":
        return put("units", event.unit.address, event.unit);
      case "unit.removed":
        return put("units", event.address, null);
      case "directory.updated":
      case "directory.removed":
        if (!("address" in event.entry)) return;
        return put("directory", event.entry.address, event.type === "directory.updated" ? event.entry : null);
      case "status_table.updated":
        return put("statusTables", String(event.table.organisation), event.table);
      case "status_table.removed":
        return put("statusTables", String(event.organisation), null);
    }
  }
  events.forEach(apply);
  return changed as Partial<Tables>;
}
