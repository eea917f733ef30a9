import { createContext, use } from "react";
import { useStore } from "zustand";
import type { Desk } from "./desk";

export const DeskContext = createContext<Desk | null>(null);

export function useDesk() {
  const desk = use(DeskContext);
  if (!desk) throw new Error("useDesk needs a DeskContext");
  return desk;
}

/** False while what the console shows may be out of date. */
export const useLive = () => useStore(useDesk().state, (state) => state.link === "up");
