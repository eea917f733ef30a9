import { createStore } from "zustand";
import { readStream } from "../api/events";
import { keepConnected } from "../api/reconnect";
import { type Chart, type Entry, extend } from "./chart";

export const trace = createStore<Chart & { live: boolean }>(() => ({ arrows: [], missed: 0, live: false }));

let following = false;

/** From the first visit on, so that what is done on other screens is in the chart. */
export function followTrace() {
  if (following) return;
  following = true;
  const read = async (signal: AbortSignal, alive: () => void) => {
    const onAlive = () => {
      alive();
      if (!trace.getState().live) trace.setState({ live: true });
    };
    for await (const entries of readStream<Entry>("trace", signal, onAlive))
      trace.setState((chart) => extend(chart, entries));
  };
  void keepConnected(new AbortController().signal, read, () => trace.setState({ live: false }));
}
