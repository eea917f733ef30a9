import "./ptt.css";
import type { KeyboardEvent, PointerEvent } from "react";
import { useStore } from "zustand";
import { useDesk } from "../app/context";
import { text } from "../strings";
import { Icon } from "../ui/Icon";
import { keyHolder, pointerHolder } from "./inputs";

const ICONS = {
  idle: "microphone",
  waiting: "clock",
  granted: "transmit",
  denied: "barred",
  released: "barred",
} as const;

export function PttButton({ channel }: { channel: string | null }) {
  const desk = useDesk();
  const floor = useStore(desk.transmitter.state, (state) => (state.channel === channel ? state.floor : "idle"));

  function onPointerDown(event: PointerEvent<HTMLButtonElement>) {
    if (event.button !== 0 || channel === null) return;
    event.currentTarget.setPointerCapture(event.pointerId);
    desk.talk(pointerHolder(event), channel);
  }

  function onKeyDown(event: KeyboardEvent) {
    if (event.key === "Enter" && !event.repeat && channel !== null) desk.talk(keyHolder(event), channel);
  }

  return (
    <button
      className="ptt"
      data-floor={floor}
      disabled={channel === null}
      onPointerDown={onPointerDown}
      onKeyDown={onKeyDown}
      onContextMenu={(event) => {
        // A long touch must neither open a menu nor end the transmission.
        event.preventDefault();
        event.stopPropagation();
      }}
    >
      <Icon name={ICONS[floor]} />
      {text.ptt[floor]}
    </button>
  );
}
