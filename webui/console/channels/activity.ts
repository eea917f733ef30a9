import { Ban, AudioLines, CircleHelp, Ear, EarOff, Headset, Hourglass, Link2, RadioTower, VolumeX } from "lucide-react";
import { createStore, useStore } from "zustand";
import type { Party } from "../api/types";
import { useDesk, useLive } from "../app/context";
import { onEvent } from "../centre/centre";
import { useCentre, useItem } from "../centre/hooks";
import { nameOf } from "./names";
import { text } from "./strings";

export const LOOKS = {
  stale: [CircleHelp, "neutral"],
  unavailable: [Ban, "warn"],
  own: [RadioTower, "bad"],
  colleague: [Headset, "warn"],
  patch: [Link2, "accent"],
  receiving: [AudioLines, "good"],
  noGate: [Hourglass, "warn"],
  active: [AudioLines, "accent"],
  muted: [VolumeX, "warn"],
  listening: [Ear, "neutral"],
  off: [EarOff, "neutral"],
} as const;

/** By channel. */
export const lastTalkers = createStore<Partial<Record<string, Party>>>(() => ({}));

onEvent((event) => {
  if (event.type === "channel.updated" && event.channel.receiving && event.channel.talker) {
    lastTalkers.setState({ [event.channel.id]: event.channel.talker });
  }
});

/** What goes on in a channel or intercom, and who talks. */
export function useActivity(id: string): [activity: keyof typeof LOOKS, who?: string] {
  const { router, socket } = useDesk().voice;
  const live = useLive();
  const channel = useItem("channels", id);
  const floor = useItem("floors", channel?.merged_into ?? id);
  const patchedFrom = useCentre((tables) => (floor?.source === "patch" ? nameOf(tables, floor.from, null) : undefined));
  const ownName = useStore(socket.state, (state) => state.name);
  const quiet = useStore(router.state, ({ listening, volumes }) => {
    if (!listening.includes(id)) return "off";
    return volumes[id]?.muted ? "muted" : "listening";
  });
  if (!live) return ["stale"];
  if (channel?.available === false) return ["unavailable"];
  if (floor?.source === "position") return floor.name === ownName ? ["own"] : ["colleague", floor.name];
  if (channel?.receiving) return ["receiving", channel.talker?.alias ?? channel.talker?.address ?? text.unknownTalker];
  if (floor) return ["patch", patchedFrom];
  if (channel?.waiting) return ["noGate", channel.cause?.text];
  return [channel?.active && !channel.joined ? "active" : quiet];
}
