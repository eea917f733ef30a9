import { createStore } from "zustand";
import type { Start } from "../app/desk";
import { centre } from "../centre/centre";
import { count } from "./gates";

export interface Sample {
  time: number;
  busy: number;
  usable: number;
}

const STEP_MS = 5000;
export const PLOTTED_MS = 60 * 60_000;

/** By network, since the console was opened. Each sample holds the peak of its step. */
export const gateUse = createStore(() => new Map<string, Sample[]>());

function sample() {
  const time = Math.floor(Date.now() / STEP_MS) * STEP_MS;
  const next = new Map<string, Sample[]>();
  for (const { id, gates, link } of centre.getState().networks.values()) {
    const samples = (gateUse.getState().get(id) ?? []).filter((old) => old.time > time - PLOTTED_MS);
    const peak = samples.at(-1)?.time === time ? (samples.pop()?.busy ?? 0) : 0;
    const usable = link === "up" ? count(gates, "free", "busy") : 0;
    next.set(id, [...samples, { time, busy: Math.max(peak, count(gates, "busy")), usable }]);
  }
  gateUse.setState(next, true);
}

export const startNetwork: Start = (_, stop) => {
  const timer = setInterval(sample, STEP_MS);
  const unsubscribe = centre.subscribe((now, before) => {
    if (now.networks !== before.networks) sample();
  });
  stop.addEventListener("abort", () => {
    clearInterval(timer);
    unsubscribe();
  });
};
