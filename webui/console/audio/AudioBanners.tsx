import { useStore } from "zustand";
import { useDesk } from "../app/context";
import { go } from "../app/route";
import { workstation } from "../settings/workstation";
import { Banner } from "../ui/Notice";
import { common } from "../ui/strings";
import { text } from "./strings";

/** Whatever stops the dispatcher from hearing or talking, with its remedy. */
export function AudioBanners() {
  const { audio } = useDesk().voice;
  const { sound, microphone, lost } = useStore(audio.state);
  const chosen = useStore(workstation, (state) => state.devices);
  const noMicrophone = microphone === "blocked" || microphone === "missing";
  const toSettings = { label: text.settings, run: () => go("settings") };
  return (
    <>
      {sound === "blocked" && (
        <Banner severe {...text.sound.blocked} action={{ label: text.enable, run: audio.resume }} />
      )}
      {sound === "insecure" && <Banner severe {...text.sound.insecure} />}
      {sound === "failed" && <Banner severe {...text.sound.failed} action={toSettings} />}
      {microphone === "asking" && <Banner {...text.microphone.asking} />}
      {noMicrophone && <Banner {...text.microphone[microphone]} action={{ label: common.retry, run: audio.refresh }} />}
      {lost
        .filter((role) => role !== "microphone" || !noMicrophone)
        .map((role) => (
          <Banner
            key={role}
            problem={text.lost[role]}
            remedy={text.standIn}
            action={chosen[role] ? toSettings : { label: text.accept, run: audio.accept }}
          />
        ))}
    </>
  );
}
