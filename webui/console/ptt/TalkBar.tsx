import { BellRing, ChevronsUp, Headset, VolumeOff, VolumeX } from "lucide-react";
import { useStore } from "zustand";
import { useDesk } from "../app/context";
import { MicrophoneMeter } from "../audio/Meter";
import { useCentre } from "../centre/hooks";
import { useName, useNames } from "../channels/names";
import { useRight } from "../session/session";
import { workstation } from "../settings/workstation";
import { Button } from "../ui/Button";
import { Menu } from "../ui/Menu";
import { HoldButton, PttButton } from "./PttButton";
import { translateReason } from "./reasons";
import { text } from "./strings";

const MUTE_MINUTES = [1, 5, 15];
const ALERT_TONES = ["steady", "warble", "pulsed"] as const;

export function useKeyName() {
  const { code, label } = useStore(workstation, (state) => state.key);
  return code === "Space" ? text.space : label;
}

/** The channels of the press that is held, or else those that the next one will go to. */
function Target() {
  const { router, transmitter } = useDesk().voice;
  const selected = useStore(router.state, (state) => state.selected);
  const pressed = Object.keys(useStore(transmitter.state, (state) => state.floors));
  const names = useNames(pressed.length > 0 ? pressed : selected);
  return (
    <div className="talk-target" data-several={names.length > 1} title={names.join(", ")}>
      <span className="caption">
        {text.target} {names.length > 1 && `(${names.length})`}
      </span>
      <strong className="clip">
        <bdi>{names.length === 0 ? text.nothingSelected : names.join(", ")}</bdi>
      </strong>
    </div>
  );
}

function Status() {
  const { reasons, obstacle } = useStore(useDesk().voice.transmitter.state);
  const names = useNames(Object.keys(reasons));
  const refusals = Object.values(reasons).map((reason, index) => `${names[index] ?? ""}: ${translateReason(reason)}`);
  const refusal = obstacle ? text.obstacles[obstacle] : refusals.join(" · ");
  const key = useKeyName();
  const ready = useStore(useDesk().voice.router.state, ({ selected }) => selected.length > 0);
  const advice = ready ? text.hint(key) : text.obstacles.nothingSelected;
  const hint = useRight("talk") ? advice : text.listenOnly;
  return (
    <p role="status" className={`talk-status ${refusal ? "refusal" : "muted"}`} title={refusal}>
      {refusal || hint}
    </p>
  );
}

function IntercomOffer({ id }: { id: string }) {
  const { router } = useDesk().voice;
  return (
    <Button look="primary" icon={Headset} onClick={() => router.select(id)}>
      <bdi className="clip">{text.answerIntercom(useName(id))}</bdi>
    </Button>
  );
}

function MuteRest() {
  const { voice } = useDesk();
  const muted = useStore(voice.state, (state) => state.restMuted);
  const items = MUTE_MINUTES.map((minutes) => ({
    label: text.minutes(minutes),
    run: () => voice.muteRest(minutes * 60),
  }));
  return muted ? (
    <Button className="rest-muted" icon={VolumeX} aria-pressed onClick={() => voice.muteRest(0)}>
      {text.restMuted}
    </Button>
  ) : (
    <Menu label={text.muteRest} icon={VolumeOff} items={items}>
      <span className="talk-tool">{text.muteRest}</span>
    </Menu>
  );
}

/** Always in view: where the talk key talks, and why the last press failed. */
export function TalkBar() {
  const { voice } = useDesk();
  const { listening, selected } = useStore(voice.router.state);
  const intercom = useCentre(({ intercoms }) =>
    listening.findLast((id) => intercoms.has(id) && !selected.includes(id)),
  );
  const [mayTalk, mayOverride] = [useRight("talk"), useRight("override")];
  const alerts = ALERT_TONES.map((tone) => ({
    label: text.tones[tone],
    disabled: selected.length === 0,
    run: () => voice.alert(tone),
  }));
  return (
    <footer className="talk-bar">
      <Target />
      <PttButton />
      {mayTalk && <MicrophoneMeter />}
      <Status />
      {intercom !== undefined && <IntercomOffer id={intercom} />}
      <MuteRest />
      {mayTalk && (
        <Menu label={text.alert} icon={BellRing} items={alerts}>
          <span className="talk-tool">{text.alert}</span>
        </Menu>
      )}
      {mayTalk && mayOverride && (
        <HoldButton
          className="override"
          title={text.overrideHint}
          onHold={(holder) => voice.talk(holder, undefined, true)}
        >
          <ChevronsUp />
          {text.override}
        </HoldButton>
      )}
    </footer>
  );
}
