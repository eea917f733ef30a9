import { createStore } from "zustand";
import { allPages, api, body } from "../api/client";
import { readStream } from "../api/events";
import { keepConnected } from "../api/reconnect";
import type { CentreEvent } from "../api/types";
import { changesBy, EMPTY, fromSnapshot, tableOf, type Tables } from "./state";

export type Link = "connecting" | "up" | "down";

export interface CentreState extends Tables {
  link: Link;
  /** Counts the snapshots. Whatever was built from events before a new one may have gaps. */
  epoch: number;
  /** Whether the units, the directory and the status tables have been read since the last snapshot. */
  fleet: "loading" | "ready" | "failed";
}

/** The console's copy of the centre's state. */
export const centre = createStore<CentreState>(() => ({ ...EMPTY, link: "connecting", epoch: 0, fleet: "loading" }));

const listeners = new Set<(event: CentreEvent) => void>();

/** Tells of each event, once the state holds it. Gives the function that stops it. */
export function onEvent(listener: (event: CentreEvent) => void) {
  listeners.add(listener);
  return () => void listeners.delete(listener);
}

/** One feature's fault must not keep an emergency from another. */
function tell(event: CentreEvent) {
  for (const listener of listeners) {
    try {
      listener(event);
    } catch (error) {
      reportError(error);
    }
  }
}

const FLEET_RETRY_MS = 3000;
const isAboutFleet = ({ type }: CentreEvent) => /^(unit|directory|status_table)\./.test(type);

/** Reads the lists that a snapshot lacks. Live work goes on without them. */
class FleetLoader {
  /** Events that came during the reading, which may be newer than its pages. */
  private missed: CentreEvent[] | null = null;
  private stale = false;

  constructor(private readonly signal: AbortSignal) {}

  note(events: CentreEvent[]) {
    this.missed?.push(...events.filter(isAboutFleet));
    if (events.some(({ type }) => type === "unit.replaced" || type === "directory.replaced")) void this.load();
  }

  async load() {
    this.stale = true;
    if (this.missed) return;
    while (this.stale && !this.signal.aborted) {
      this.stale = false;
      await this.read((this.missed = [])).catch(async () => {
        this.stale = true;
        if (!this.signal.aborted) centre.setState({ fleet: "failed" });
        await new Promise((resolve) => setTimeout(resolve, FLEET_RETRY_MS));
      });
    }
    this.missed = null;
  }

  private async read(missed: CentreEvent[]) {
    const { signal } = this;
    const [units, directory, statusTables] = await Promise.all([
      allPages((query) => api.GET("/units", { params: { query }, signal })),
      allPages((query) => api.GET("/directory", { params: { query }, signal })),
      allPages((query) => api.GET("/status-tables", { params: { query }, signal })),
    ]);
    const read = {
      units: tableOf(units, ({ address }) => address),
      directory: tableOf(directory, ({ address }) => address),
      statusTables: tableOf(statusTables, ({ organisation }) => String(organisation)),
    };
    if (!signal.aborted) centre.setState({ ...read, ...changesBy(missed, { ...EMPTY, ...read }), fleet: "ready" });
  }
}

/** Resolves to true when the centre asks for a new snapshot. */
async function follow(connection: AbortSignal, alive: () => void) {
  const over = new AbortController();
  const signal = AbortSignal.any([connection, over.signal]);
  try {
    const snapshot = await body(api.GET("/state", { signal }));
    alive();
    centre.setState(({ epoch }) => ({ ...fromSnapshot(snapshot), link: "up", epoch: epoch + 1, fleet: "loading" }));
    const fleet = new FleetLoader(signal);
    void fleet.load();
    for await (const events of readStream<CentreEvent>(`events?after=${snapshot.seq}`, signal, alive)) {
      if (events.some(({ type }) => type === "resync")) return true;
      fleet.note(events);
      centre.setState((state) => changesBy(events, state));
      events.forEach(tell);
    }
    return false;
  } finally {
    over.abort();
  }
}

/** Every connection starts from a snapshot, so nothing old survives a gap. */
export const followCentre = (stop: AbortSignal) =>
  keepConnected(
    stop,
    async (signal, alive) => {
      while (await follow(signal, alive));
    },
    () => centre.setState({ link: "down" }),
  );
