import { createStore } from "zustand";
import { persist } from "zustand/middleware";
import type { Choices } from "../position/routing";

interface Preferences {
  theme: "dark" | "light";
  groups: Choices["groups"];
}

/** Centres under different path prefixes share an origin, and so its storage. */
export const storageKey = (name: string) => `r6dc:${location.pathname}:${name}`;

export const preferences = createStore<Preferences>()(
  persist((): Preferences => ({ theme: "dark", groups: null }), { name: storageKey("preferences") }),
);
