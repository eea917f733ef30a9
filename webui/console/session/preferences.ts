import { createStore, useStore } from "zustand";
import { request } from "../api/client";

/** Centres under different path prefixes share an origin, and so its storage. */
export const storageKey = (name: string) => `r6dc:${location.pathname}:${name}`;

const SAVE_DELAY_MS = 300;
const RETRY_MS = 5000;

/** The user's choices, one key per feature. The centre keeps them, so they follow the user to any position. */
export const preferences = createStore<Record<string, unknown>>(() => ({}));

let timer: ReturnType<typeof setTimeout> | undefined;

function save() {
  const init = { method: "PUT", headers: { "content-type": "application/json" } };
  request("preferences", { ...init, body: JSON.stringify(preferences.getState()) }).catch(() => saveAfter(RETRY_MS));
}

function saveAfter(delay: number) {
  clearTimeout(timer);
  timer = setTimeout(save, delay);
}

export async function loadPreferences() {
  const stored: unknown = await request("preferences").then(
    (answer) => answer.json(),
    () => null,
  );
  if (typeof stored === "object" && stored !== null) preferences.setState(stored);
}

/** One stored choice. `parse` gets whatever is stored, or undefined, and must give a usable value. */
export function preference<Value>(key: string, parse: (stored: unknown) => Value) {
  let cache: { stored: unknown; value: Value } | undefined;
  const get = () => {
    const stored = preferences.getState()[key];
    if (!cache || cache.stored !== stored) cache = { stored, value: parse(stored) };
    return cache.value;
  };
  return {
    get,
    set: (value: Value) => {
      cache = { stored: value, value };
      preferences.setState({ [key]: value });
      saveAfter(SAVE_DELAY_MS);
    },
    subscribe: (listener: () => void) => preferences.subscribe((now, before) => now[key] !== before[key] && listener()),
  };
}

export const usePreference = <Value>({ get }: { get: () => Value }) => useStore(preferences, get);
