import { createStore, useStore } from "zustand";
import { api, ApiError, body } from "../api/client";
import { reasonOf, toast } from "../ui/toasts";
import { session } from "./session";
import { text } from "./strings";

/** Centres under different path prefixes share an origin, and so its storage. */
export const storageKey = (name: string) => `r6dc:${location.pathname}:${name}`;

const SAVE_DELAY_MS = 300;
const RETRY_MS = 5000;
/** A slow database must not keep a dispatcher from work. */
const PATIENCE_MS = 3000;

type Choices = Record<string, unknown>;

/** The user's choices, one key per feature. The centre keeps them, so they follow the user to any position. */
export const preferences = createStore<Choices>(() => ({}));

/** What the centre has not stored yet. It outlives a reload. */
let unsaved: Choices = {};
let timer: ReturnType<typeof setTimeout> | undefined;
let saving = Promise.resolve();

const unsavedKey = () => storageKey(`unsaved:${session.getState().user?.name ?? ""}`);

function setUnsaved(choices: Choices) {
  unsaved = choices;
  localStorage.setItem(unsavedKey(), JSON.stringify(choices));
}

function readUnsaved(): Choices {
  try {
    return { ...(JSON.parse(localStorage.getItem(unsavedKey()) ?? "{}") as Choices) };
  } catch {
    return {};
  }
}

const read = () => body(api.GET("/preferences"));

/** Writes only the keys that changed here, so that neither another tab's nor unread choices are lost. */
async function save() {
  const changes = unsaved;
  if (Object.keys(changes).length === 0 || !session.getState().user) return;
  try {
    await api.PUT("/preferences", { body: { ...(await read()), ...changes } });
  } catch (error) {
    const status = error instanceof ApiError ? error.status : 0;
    if (status === 413 || status === 422) toast(text.notSaved(reasonOf(error)), "bad");
    else saveAfter(RETRY_MS);
    return;
  }
  setUnsaved(Object.fromEntries(Object.entries(unsaved).filter(([key, value]) => value !== changes[key])));
}

function saveAfter(delay: number) {
  clearTimeout(timer);
  timer = setTimeout(() => void (saving = saving.then(save)), delay);
}

const pause = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));

async function load() {
  while (session.getState().user) {
    const stored = await read().catch(() => undefined);
    if (stored) {
      preferences.setState({ ...stored, ...unsaved });
      saveAfter(0);
      return;
    }
    await pause(RETRY_MS);
  }
}

export async function loadPreferences() {
  unsaved = readUnsaved();
  preferences.setState(unsaved);
  await Promise.race([load(), pause(PATIENCE_MS)]);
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
      if (session.getState().user) setUnsaved({ ...unsaved, [key]: value });
      preferences.setState({ [key]: value });
      saveAfter(SAVE_DELAY_MS);
    },
    subscribe: (listener: () => void) => preferences.subscribe((now, before) => now[key] !== before[key] && listener()),
  };
}

export const usePreference = <Value>({ get }: { get: () => Value }) => useStore(preferences, get);
