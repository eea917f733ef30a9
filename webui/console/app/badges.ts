import { createStore } from "zustand";
import type { ScreenId } from "./route";

/** The numbers on the navigation: `badges.setState({ messages: 3 })`. */
export const badges = createStore<Partial<Record<ScreenId, number>>>(() => ({}));

/** Which screens exist only in some centres, and whether this one has them. */
export const available = createStore(() => ({ simulator: false }));
