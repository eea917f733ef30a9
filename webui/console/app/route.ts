import { createStore, useStore } from "zustand";

export type ScreenId =
  "dispatch" | "units" | "messages" | "history" | "network" | "trace" | "simulator" | "admin" | "settings";

function read() {
  const [screen = "", query] = location.hash.replace(/^#\/?/, "").split("?");
  return { screen, params: Object.fromEntries(new URLSearchParams(query)) as Partial<Record<string, string>> };
}

/** The address bar's `#/screen?name=value`, so that a reload and the back button keep the place. */
const route = createStore(read);
window.addEventListener("hashchange", () => route.setState(read()));

export function linkTo(screen: ScreenId, params: Record<string, string> = {}) {
  const query = new URLSearchParams(params).toString();
  return `#/${screen}${query && "?"}${query}`;
}

export function go(screen: ScreenId, params?: Record<string, string>) {
  location.hash = linkTo(screen, params);
  route.setState(read());
}

export const useScreenId = () => useStore(route, (state) => state.screen);
export const useParam = (name: string) => useStore(route, (state) => state.params[name]);
