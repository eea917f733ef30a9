import { createStore } from "zustand";
import { persist } from "zustand/middleware";
import type { Choice } from "../audio/choice";
import type { Contact } from "../ptt/contact";
import { storageKey } from "../session/preferences";

export interface Workstation {
  devices: Choice;
  /** `label` is what the key types on this keyboard. */
  key: { code: string; label: string };
  pedal: Contact | null;
}

const STANDARD: Workstation = {
  devices: { microphone: null, headset: null, loudspeaker: null },
  key: { code: "Space", label: "Space" },
  pedal: null,
};

/** What is plugged into this computer. It stays here, whoever signs in. */
export const workstation = createStore<Workstation>()(persist(() => STANDARD, { name: storageKey("workstation") }));
