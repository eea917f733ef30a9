import { createStore } from "zustand";
import type { Client } from "../api/client";
import { readEvents } from "../api/events";
import { keepConnected } from "../api/reconnect";
import type { Call, Page, Party, Snapshot } from "../api/types";
import { type CentreState, EMPTY, fromSnapshot, HISTORY_LENGTH, reduce, withHistory } from "./state";

export type Link = "connecting" | "up" | "down";

/** Follows the centre. Every connection starts from a snapshot, so nothing old survives a gap. */
export class Centre {
  readonly state = createStore<CentreState & { link: Link; directory: Party[] }>(() => ({
    ...EMPTY,
    link: "connecting",
    directory: [],
  }));

  constructor(private readonly client: Client) {}

  start(stop: AbortSignal) {
    return keepConnected(
      stop,
      async (signal, alive) => {
        while (await this.follow(signal, alive));
      },
      () => this.state.setState({ link: "down" }),
    );
  }

  /** Resolves to true when the centre asks for a new snapshot. */
  private async follow(signal: AbortSignal, alive: () => void) {
    const snapshot = await this.client.get<Snapshot>("state", signal);
    alive();
    this.state.setState({ ...fromSnapshot(snapshot), link: "up" });
    // Live work goes on without these, should the database be slow or broken.
    void Promise.allSettled([this.loadHistory(signal), this.loadDirectory(signal)]);
    for await (const event of readEvents(this.client, snapshot.seq, signal, alive)) {
      if (event.type === "resync") return true;
      this.state.setState((state) => reduce(state, event));
    }
    return false;
  }

  private async loadHistory(signal: AbortSignal) {
    const { items } = await this.client.get<Page<Call>>(`calls?limit=${HISTORY_LENGTH}`, signal);
    this.state.setState((state) => withHistory(state, items));
  }

  private async loadDirectory(signal: AbortSignal) {
    this.state.setState({ directory: await this.client.getAll<Party>("directory", signal) });
  }
}
