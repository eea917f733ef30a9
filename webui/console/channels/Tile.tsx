import { memo } from "react";
import { useStore } from "zustand";
import type { Channel } from "../api/types";
import { useDesk, useLive } from "../app/context";
import { PttButton } from "../ptt/PttButton";
import { text } from "../strings";
import { Icon, type IconName } from "../ui/Icon";
import { SelectButton } from "./SelectButton";

type Activity = keyof typeof text.channels.activity;

const ICONS: Record<Activity, IconName> = {
  stale: "warning",
  unavailable: "barred",
  transmitting: "transmit",
  receiving: "wave",
  noGate: "clock",
  active: "wave",
  idle: "quiet",
};

function activityOf(channel: Channel): Activity {
  if (!channel.available) return "unavailable";
  if (channel.transmitting) return "transmitting";
  if (channel.receiving) return "receiving";
  if (channel.waiting) return "noGate";
  return channel.active ? "active" : "idle";
}

function Talker({ channel: { talker } }: { channel: Channel }) {
  return (
    <p className="talker">
      <strong>{talker?.alias ?? talker?.address ?? text.channels.unknownTalker}</strong>
      {talker?.alias && <span className="figures">{talker.address}</span>}
    </p>
  );
}

function LastTalker({ id }: { id: string }) {
  const last = useStore(useDesk().centre.state, ({ heard }) => heard.find(({ channel }) => channel.id === id)?.talker);
  return <p className="talker muted">{last && text.channels.lastHeard(last.alias ?? last.address)}</p>;
}

export const Tile = memo(function Tile({ channel }: { channel: Channel }) {
  const { router } = useDesk();
  const { id } = channel;
  const listening = useStore(router.state, (state) => state.listening.includes(id));
  const selected = useStore(router.state, (state) => state.selected === id);
  const activity = useLive() ? activityOf(channel) : "stale";
  return (
    <article className="card tile" aria-label={channel.name} data-activity={activity} data-selected={selected}>
      <div className="row">
        <h3 title={channel.name}>{channel.name}</h3>
        {channel.group !== null && <span className="muted figures">{text.channels.group(channel.group)}</span>}
      </div>
      <div className="activity">
        <p className="row">
          <Icon name={ICONS[activity]} />
          <span className="grow">{text.channels.activity[activity]}</span>
          {channel.encrypted && (
            <>
              <Icon name="lock" />
              {text.channels.encrypted}
            </>
          )}
        </p>
        {activity === "receiving" ? <Talker channel={channel} /> : <LastTalker id={id} />}
      </div>
      <div className="actions">
        <button aria-pressed={listening} onClick={() => router.listen(id, !listening)}>
          <Icon name={listening ? "speaker" : "muted"} />
          {listening ? text.channels.listening : text.channels.listen}
        </button>
        <SelectButton channel={id} />
        <PttButton channel={id} />
      </div>
    </article>
  );
});
