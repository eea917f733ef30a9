import type { Start } from "../app/desk";
import { centre, onEvent } from "../centre/centre";
import { hasRight } from "../session/session";
import { noteEnding } from "./commands";

export const startCalls: Start = ({ voice }, stop) => {
  const stopRinging = centre.subscribe(({ calls, callbacks, link }) => {
    const attending = link === "up" && hasRight("dispatch");
    voice.audio.alarm("ring", attending && [...calls.values()].some(({ state }) => state === "ringing"));
    voice.audio.alarm("request", attending && [...callbacks.values()].some(({ claimed_by }) => claimed_by === null));
  });
  const stopNoting = onEvent((event) => {
    if (event.type === "call.updated" && event.call.state === "ended") noteEnding(event.call);
  });
  for (const end of [stopRinging, stopNoting]) stop.addEventListener("abort", end);
};
