import "./audio.css";
import { Mic } from "lucide-react";
import { useEffect, useRef } from "react";
import { useDesk } from "../app/context";
import { MICROPHONE } from "./levels";
import { text } from "./strings";

/** The level of a channel or call that this position hears. */
export function Meter({ of, label }: { of: string; label: string }) {
  const { levels } = useDesk().voice.audio;
  const meter = useRef<HTMLSpanElement>(null);
  useEffect(
    () =>
      levels.watch(of, (share) => {
        meter.current?.style.setProperty("--level", String(share));
        meter.current?.setAttribute("aria-valuenow", String(Math.round(share * 100)));
      }),
    [levels, of],
  );
  return <span ref={meter} className="level-meter" role="meter" aria-label={label} aria-valuenow={0} />;
}

export function MicrophoneMeter() {
  return (
    <span className="microphone-meter">
      <Mic />
      <Meter of={MICROPHONE} label={text.level} />
    </span>
  );
}
