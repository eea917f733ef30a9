import "./ptt.css";
import { Ban, Hourglass, Mic, RadioTower, TriangleAlert } from "lucide-react";
import type { ComponentProps } from "react";
import { useStore } from "zustand";
import { useDesk } from "../app/context";
import { useRight } from "../session/session";
import { keyHolder, pointerHolder } from "./inputs";
import { text } from "./strings";

export const AIR_ICONS = {
  idle: Mic,
  waiting: Hourglass,
  granted: RadioTower,
  partial: TriangleAlert,
  denied: Ban,
  released: Ban,
};

/** A button that is held with a pointer or with Enter. Its release is heard on the window. */
export function HoldButton({ onHold, ...rest }: ComponentProps<"button"> & { onHold: (holder: string) => void }) {
  return (
    <button
      type="button"
      onPointerDown={(event) => {
        if (event.button !== 0) return;
        event.currentTarget.setPointerCapture(event.pointerId);
        onHold(pointerHolder(event));
      }}
      onKeyDown={(event) => {
        if (event.key === "Enter" && !event.repeat) onHold(keyHolder(event));
      }}
      onContextMenu={(event) => {
        // A long touch must neither open a menu nor end the transmission.
        event.preventDefault();
        event.stopPropagation();
      }}
      {...rest}
    />
  );
}

/** Talks on one channel or call, or without one on the selection. */
export function PttButton({ channel }: { channel?: string }) {
  const { voice } = useDesk();
  const air = useStore(voice.transmitter.state, ({ floor, floors }) =>
    channel === undefined ? floor : (floors[channel] ?? "idle"),
  );
  const Icon = AIR_ICONS[air];
  return (
    useRight("talk") && (
      <HoldButton
        className="ptt"
        data-air={air}
        onHold={(holder) => voice.talk(holder, channel === undefined ? undefined : [channel])}
      >
        <Icon />
        {text.air[air]}
      </HoldButton>
    )
  );
}
