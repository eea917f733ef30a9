import {
  Check,
  Ear,
  EarOff,
  GitMerge,
  History,
  Link2,
  Lock,
  LockKeyhole,
  LockOpen,
  Pencil,
  SkipForward,
  Square,
  Volume2,
  VolumeX,
  X,
} from "lucide-react";
import { memo } from "react";
import { useStore } from "zustand";
import { api, request } from "../api/client";
import type { Channel } from "../api/types";
import { useDesk } from "../app/context";
import { Meter } from "../audio/Meter";
import { useCentre, useItem } from "../centre/hooks";
import { GAIN_RANGE_DB, NORMAL } from "../position/routing";
import { PttButton } from "../ptt/PttButton";
import { useRight } from "../session/session";
import { IconButton } from "../ui/Button";
import { confirm } from "../ui/confirm";
import { Menu } from "../ui/Menu";
import { common } from "../ui/strings";
import { attempt, toast } from "../ui/toasts";
import { lastTalkers, LOOKS, useActivity } from "./activity";
import { useName, useNames } from "./names";
import { useSelection } from "./SelectButton";
import { setUp } from "./SetUp";
import { text } from "./strings";

export const confirmEnd = (name: string) =>
  confirm({ title: text.endTitle(name), body: text.endBody, action: text.end, danger: true });

function Mark({ icon: Icon, label, className }: { icon: typeof Lock; label: string; className?: string }) {
  return (
    <span className={className} role="img" aria-label={label} title={label}>
      <Icon />
    </span>
  );
}

function Marks({ channel: { id, encrypted, manual_key, merged_into, joined } }: { channel: Channel }) {
  const patched = useCentre(({ patches }) => [...patches.values()].some(({ channels }) => channels.includes(id)));
  return (
    <span className="tile-marks">
      {patched && <Mark icon={Link2} label={text.patched} />}
      {merged_into !== null && <Mark icon={GitMerge} label={text.merged} />}
      {encrypted && (
        <Mark
          className="tile-secure"
          icon={manual_key ? LockKeyhole : Lock}
          label={manual_key ? text.manualKey : text.encrypted}
        />
      )}
      {/* Only a gate in the channel learns whether it is encrypted. */}
      {!encrypted && joined && <Mark icon={LockOpen} label={text.clear} />}
    </span>
  );
}

/** What a quiet tile says: its last talker, or else what it is. */
function Background({ id, channel }: { id: string; channel?: Channel }) {
  const last = useStore(lastTalkers, (talkers) => talkers[id]);
  const members = useNames(channel?.hearing ? [channel.hearing] : (channel?.channels ?? []));
  const kind = `${text.kinds[channel?.kind ?? "intercom"]} ${channel?.group ?? channel?.number ?? ""}`;
  const words = members.join(", ") || (last ? text.lastHeard(last.alias ?? last.address) : kind);
  return (
    <bdi className="clip muted" title={words}>
      {words}
    </bdi>
  );
}

function Activity({ id, channel }: { id: string; channel?: Channel }) {
  const [activity, who] = useActivity(id);
  const [Icon, tone] = LOOKS[activity];
  return (
    <div className="tile-activity" data-tone={tone}>
      <p className="tile-state">
        <Icon />
        <span className="clip grow">{text.activity[activity]}</span>
        {activity === "receiving" && channel?.talker?.alias && (
          <span className="figures">{channel.talker.address}</span>
        )}
        {channel && <Marks channel={channel} />}
      </p>
      <p className="tile-talker">
        {who === undefined ? (
          <Background id={id} channel={channel} />
        ) : (
          <strong className="clip">
            <bdi>{who}</bdi>
          </strong>
        )}
      </p>
      <Meter of={id} label={text.level} />
    </div>
  );
}

function Replay({ id, name }: { id: string; name: string }) {
  const { player } = useDesk().voice;
  const key = `replay ${id}`;
  const playing = useStore(player.state, (state) => state.key === key);
  async function replay() {
    // Fetched whole, because the last call may be another one by the time of a second request.
    const wav = await request(`channels/${encodeURIComponent(id)}/replay`)
      .then((answer) => answer.blob())
      .catch(() => null);
    if (!wav || (await player.playBlob(key, wav)) === "failed") toast(text.noReplay(name), "bad");
  }
  return (
    <IconButton
      icon={playing ? Square : History}
      label={text.replay}
      aria-pressed={playing}
      onClick={() => (playing ? player.stop() : void replay())}
    />
  );
}

function Loudness({ id }: { id: string }) {
  const { router } = useDesk().voice;
  const { gainDb, muted } = useStore(router.state, ({ volumes }) => volumes[id] ?? NORMAL);
  return (
    <>
      <IconButton
        icon={muted ? VolumeX : Volume2}
        label={text.mute}
        aria-pressed={muted}
        onClick={() => router.setVolume(id, { muted: !muted })}
      />
      <input
        type="range"
        {...GAIN_RANGE_DB}
        step={3}
        value={gainDb}
        aria-label={text.volume}
        aria-valuetext={`${gainDb} dB`}
        title={`${gainDb} dB`}
        onChange={({ target }) => router.setVolume(id, { gainDb: target.valueAsNumber })}
      />
    </>
  );
}

function Commands({ id, name, channel }: { id: string; name: string; channel?: Channel }) {
  const path = { params: { path: { id } } };
  const scan = channel?.kind === "scan" && channel;
  const end = async () => {
    // An intercom concerns no radio, so it ends without a question.
    if (!channel || (await confirmEnd(name))) await attempt(api.DELETE("/channels/{id}", path));
  };
  if (!scan) return <IconButton icon={X} label={text.end} onClick={() => void end()} />;
  const items = [
    { label: text.resumeScan, icon: SkipForward, run: () => attempt(api.POST("/scans/{id}/resume", path)) },
    { label: common.edit, icon: Pencil, run: () => setUp({ kind: "scan", existing: scan }) },
    { label: text.end, icon: X, danger: true, run: end },
  ];
  return <Menu label={common.actions} items={items} />;
}

/** A channel or an intercom. */
export const Tile = memo(function Tile({ id }: { id: string }) {
  const { router } = useDesk().voice;
  const channel = useItem("channels", id);
  const name = useName(id);
  const listening = useStore(router.state, (state) => state.listening.includes(id));
  const { selected, select } = useSelection(id);
  const mayEnd = useRight("dispatch") && channel?.kind !== "talkgroup" && channel?.kind !== "fallback";
  const mayReplay = useRight("replay");
  const urgent = channel?.kind === "emergency" || channel?.kind === "crisis";
  return (
    <article
      className="tile"
      aria-label={name}
      data-selected={selected}
      data-listening={listening}
      data-urgent={urgent}
    >
      <div className="tile-row">
        <button
          type="button"
          className="tile-name"
          data-look="quiet"
          aria-label={`${text.select} ${name}`}
          title={name}
          aria-pressed={selected}
          onClick={select}
        >
          {selected && <Check />}
          <bdi className="clip">{name}</bdi>
        </button>
        {channel && mayReplay && <Replay id={id} name={name} />}
        {channel && (
          <IconButton
            icon={listening ? Ear : EarOff}
            label={text.listen}
            aria-pressed={listening}
            onClick={() => router.listen(id, !listening)}
          />
        )}
        {mayEnd && <Commands id={id} name={name} channel={channel} />}
      </div>
      <Activity id={id} channel={channel} />
      <div className="tile-row">
        <Loudness id={id} />
        {channel?.kind !== "scan" && <PttButton channel={id} />}
      </div>
    </article>
  );
});
