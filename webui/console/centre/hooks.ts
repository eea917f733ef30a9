import { useEffect, useEffectEvent, useMemo } from "react";
import { useStore } from "zustand";
import { useShallow } from "zustand/react/shallow";
import type { CentreEvent } from "../api/types";
import { centre, type CentreState, onEvent } from "./centre";
import type { Objects, Tables } from "./state";

/** Draws again when the selection changes. Arrays and objects are compared one level deep. */
export const useCentre = <Selection>(select: (state: CentreState) => Selection) => useStore(centre, useShallow(select));

export const useItem = <Name extends keyof Objects>(name: Name, key: string | null | undefined) =>
  useStore(centre, (tables: Tables): Objects[Name] | undefined => (key == null ? undefined : tables[name].get(key)));

/** Changes only when an object comes or goes. */
export const useKeys = (name: keyof Objects) => useCentre((tables) => [...tables[name].keys()]);

export function useList<Name extends keyof Objects>(name: Name): Objects[Name][] {
  const table = useStore(centre, (tables: Tables) => tables[name]);
  return useMemo(() => [...table.values()], [table]);
}

export function useEvents(listener: (event: CentreEvent) => void) {
  const latest = useEffectEvent(listener);
  useEffect(() => onEvent((event) => latest(event)), []);
}
