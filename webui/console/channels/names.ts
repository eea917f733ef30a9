import { useStore } from "zustand";
import { useDesk } from "../app/context";
import { useCentre } from "../centre/hooks";
import type { Tables } from "../centre/state";

/** The name of a channel, the other party of a call, or the colleagues in an intercom. */
export function nameOf({ channels, calls, intercoms, positions }: Tables, id: string, ownPosition: string | null) {
  const call = calls.get(id);
  if (call) return call.alias ?? (call.direction === "in" ? call.from : call.to.join(", ")) ?? id;
  const colleagues = intercoms.get(id)?.positions.filter((position) => position !== ownPosition);
  return colleagues?.map((it) => positions.get(it)?.name ?? it).join(", ") ?? channels.get(id)?.name ?? id;
}

export const useOwnPosition = () => useStore(useDesk().voice.socket.state, (state) => state.position);

export function useNames(ids: string[]) {
  const own = useOwnPosition();
  return useCentre((tables) => ids.map((id) => nameOf(tables, id, own)));
}

export const useName = (id: string) => useNames([id]).join();
