import { useStore } from "zustand";
import { useDesk } from "../app/context";
import { Indicator } from "../health/Health";
import { workstation } from "../settings/workstation";
import { text } from "./strings";

export function AudioHealth() {
  const { audio, pedal } = useDesk().voice;
  const { sound, microphone, lost } = useStore(audio.state);
  const hasPedal = useStore(workstation, (state) => state.pedal !== null);
  const pedalConnected = useStore(pedal.state, (state) => state.connected);
  const works = sound === "on" && (microphone === "on" || microphone === "unused");
  const fault = works ? lost[0] && text.lost[lost[0]] : text.notReady;
  return (
    <>
      <Indicator good={fault === undefined}>{fault ?? text.ready}</Indicator>
      {hasPedal && !pedalConnected && <Indicator good={false}>{text.lost.pedal}</Indicator>}
    </>
  );
}
