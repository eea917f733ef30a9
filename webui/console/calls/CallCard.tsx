import { useStore } from "zustand";
import type { Call } from "../api/types";
import { useDesk, useLive } from "../app/context";
import { SelectButton } from "../channels/SelectButton";
import { PttButton } from "../ptt/PttButton";
import { text } from "../strings";
import { Icon } from "../ui/Icon";
import { formatDuration, useNow } from "../ui/time";
import { partyAddress, partyName } from "./parties";

export function CallCard({ call }: { call: Call }) {
  const { calls, router } = useDesk();
  const selected = useStore(router.state, (state) => state.selected === call.id);
  const live = useLive();
  const now = useNow();
  const ringing = call.state === "ringing";
  const speech = (["transmitting", "receiving"] as const).find((flag) => call[flag]);
  const status = [
    text.calls.state[call.state],
    speech && text.channels.activity[speech],
    call.priority !== "routine" && call.priority,
  ];
  return (
    <article
      className="card"
      aria-label={partyName(call)}
      data-selected={selected}
      data-activity={live ? (speech ?? call.state) : "stale"}
    >
      <div className="row">
        <h3>{partyName(call)}</h3>
        {call.alias !== null && <span className="muted figures">{partyAddress(call)}</span>}
      </div>
      <p className="activity row" role={ringing ? "alert" : undefined}>
        <Icon name={call.direction} />
        <span className="grow">{live ? status.filter(Boolean).join(" · ") : text.channels.activity.stale}</span>
        <span className="figures" aria-hidden={ringing}>
          {live && formatDuration(call.connected ?? call.started, now)}
        </span>
      </p>
      <div className="actions">
        <button className="danger" disabled={!live} onClick={() => void calls.end(call.id)}>
          {ringing ? text.calls.refuse : text.calls.hangUp}
        </button>
        {ringing ? (
          <button className="primary" disabled={!live} onClick={() => void calls.answer(call.id)}>
            <Icon name="phone" />
            {text.calls.answer}
          </button>
        ) : (
          <>
            <SelectButton channel={call.id} />
            <PttButton channel={call.state === "connected" ? call.id : null} />
          </>
        )}
      </div>
    </article>
  );
}
