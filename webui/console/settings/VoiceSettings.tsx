import "./settings.css";
import { useRight } from "../session/session";
import { DeviceSettings } from "./DeviceSettings";
import { PttSettings } from "./PttSettings";

export function VoiceSettings() {
  return (
    <>
      <DeviceSettings />
      {useRight("talk") && <PttSettings />}
    </>
  );
}
