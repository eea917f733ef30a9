import { Mic, Play, Square } from "lucide-react";
import { useEffect, useState } from "react";
import { useStore } from "zustand";
import { useDesk } from "../app/context";
import { devicesFor, find, type Role } from "../audio/choice";
import type { AudioDevices } from "../audio/devices";
import { MicrophoneMeter } from "../audio/Meter";
import { levelling } from "../position/voice";
import { usePreference } from "../session/preferences";
import { useRight } from "../session/session";
import { Button } from "../ui/Button";
import { Checkbox, Select } from "../ui/Field";
import { Panel } from "../ui/Panel";
import { text } from "./strings";
import { workstation } from "./workstation";

const GOOD_PEAK_DB = { least: -24, most: -0.5 };

function DeviceChoice({ role }: { role: Role }) {
  const listed = useStore(useDesk().voice.audio.state, (state) => state.listed);
  const choice = useStore(workstation, (state) => state.devices);
  const wanted = choice[role];
  const present = find(role, wanted, listed);
  const devices = devicesFor(role, listed);
  const options = [
    { id: "", label: role === "loudspeaker" ? text.noLoudspeaker : text.systemDefault },
    ...devices,
    ...(wanted && !present ? [{ id: wanted.id, label: text.unplugged(wanted.label) }] : []),
  ];
  return (
    <Select
      label={text.roles[role]}
      hint={text.hints[role]}
      value={(present ?? wanted)?.id ?? ""}
      options={options.map(({ id, label }) => [id, label])}
      onChange={(id) =>
        workstation.setState({ devices: { ...choice, [role]: devices.find((it) => it.id === id) ?? null } })
      }
    />
  );
}

function LevelTest() {
  const { audio, player } = useDesk().voice;
  const ready = useStore(audio.state, (state) => state.microphone === "on");
  const [take, setTake] = useState<ReturnType<AudioDevices["record"]>>(null);
  const [verdict, setVerdict] = useState<keyof typeof text.verdicts | null>(null);
  useEffect(() => take?.cancel, [take]);

  async function toggle() {
    if (!take) {
      setTake(audio.record());
      setVerdict("speak");
      return;
    }
    const wav = await take.finish();
    const peak = take.peakDb();
    setTake(null);
    if (peak < GOOD_PEAK_DB.least) setVerdict("quiet");
    else setVerdict(peak > GOOD_PEAK_DB.most ? "loud" : "good");
    await player.playBlob("level test", wav);
  }

  return (
    <>
      <div className="device-row">
        <DeviceChoice role="microphone" />
        <Button icon={take ? Square : Mic} disabled={!ready} onClick={() => void toggle()}>
          {take ? text.stop : text.record}
        </Button>
      </div>
      <div className="row level-test">
        <MicrophoneMeter />
        <p role="status">{verdict && text.verdicts[verdict]}</p>
      </div>
    </>
  );
}

function OutputChoice({ role }: { role: "headset" | "loudspeaker" }) {
  const { audio } = useDesk().voice;
  const unused = useStore(workstation, ({ devices }) => role === "loudspeaker" && devices.loudspeaker === null);
  return (
    <div className="device-row">
      <DeviceChoice role={role} />
      <Button
        icon={Play}
        aria-label={`${text.test}: ${text.roles[role]}`}
        disabled={unused}
        onClick={() => audio.tone("test", role)}
      >
        {text.test}
      </Button>
    </div>
  );
}

export function DeviceSettings() {
  const choosesOutput = "setSinkId" in AudioContext.prototype;
  return (
    <Panel title={text.audio}>
      {useRight("talk") && <LevelTest />}
      {choosesOutput && <OutputChoice role="headset" />}
      {choosesOutput ? <OutputChoice role="loudspeaker" /> : <p className="muted">{text.noChoice}</p>}
      <Checkbox label={text.levelling} checked={usePreference(levelling)} onChange={levelling.set} />
    </Panel>
  );
}
