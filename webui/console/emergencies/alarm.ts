import { createStore } from "zustand";
import type { Emergency } from "../api/types";

/** A new signal from the same radio is a new reason to sound. */
export const signalOf = ({ id, signalled }: Emergency) => `${id} ${signalled}`;

export const needsAttention = ({ state, acknowledged }: Emergency) => state === "pending" || acknowledged === null;

/** The signals silenced at this position alone, by someone who cannot acknowledge them. */
export const silenced = createStore<{ signals: string[] }>(() => ({ signals: [] }));

export const isSounding = (emergency: Emergency, silent: string[]) =>
  needsAttention(emergency) && !silent.includes(signalOf(emergency));

/** Those that nobody has taken come first, so that they are in view however many are open. */
export const byUrgency = (a: Emergency, b: Emergency) =>
  Number(needsAttention(b)) - Number(needsAttention(a)) || Date.parse(a.raised) - Date.parse(b.raised);
