import type { Start } from "../app/desk";
import { centre } from "../centre/centre";
import { isSounding, silenced } from "./alarm";

/** Driven by the stores, not by drawing, which a hidden tab puts off. A lost link does not silence an emergency. */
export const startEmergencies: Start = ({ voice }, stop) => {
  const sound = () => {
    const { emergencies, calls, link } = centre.getState();
    const { signals } = silenced.getState();
    const open = [...emergencies.values()].some((emergency) => isSounding(emergency, signals));
    const calling = [...calls.values()].some(({ state, priority }) => state === "ringing" && priority === "emergency");
    voice.audio.alarm("emergency", open || (calling && link === "up"));
  };
  for (const store of [centre, silenced]) stop.addEventListener("abort", store.subscribe(sound));
};
