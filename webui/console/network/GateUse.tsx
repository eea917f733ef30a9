import { useStore } from "zustand";
import { formatTime } from "../i18n/time";
import { gateUse } from "./start";
import { text } from "./strings";

const SHORTEST_MS = 60_000;

export function GateUse({ network }: { network: string }) {
  const samples = useStore(gateUse, (all) => all.get(network)) ?? [];
  const [first, last] = [samples[0], samples.at(-1)];
  if (!first || !last) return null;
  const length = Math.max(SHORTEST_MS, last.time - first.time);
  const top = Math.max(1, ...samples.map(({ usable, busy }) => Math.max(usable, busy)));
  const peak = Math.max(...samples.map(({ busy }) => busy));
  const x = (time: number) => (990 * (time - last.time + length)) / length;
  const steps = (key: "busy" | "usable") =>
    `M${x(first.time)} ${top - first[key]}${samples.map((sample) => `H${x(sample.time)}V${top - sample[key]}`).join("")}H1000`;
  return (
    <figure className="network-use">
      <figcaption className="row wrap figures">
        <strong className="grow">{text.use}</strong>
        <span>{`■ ${text.busy} ${last.busy}`}</span>
        <span>{`┄ ${text.usable} ${last.usable}`}</span>
        <span className="muted">{`${text.peak} ${peak}`}</span>
      </figcaption>
      <svg viewBox={`0 ${-top / 20} 1000 ${top * 1.05}`} preserveAspectRatio="none" aria-hidden>
        <path className="network-busy" d={`${steps("busy")}V${top}H${x(first.time)}Z`} />
        <path className="network-usable" d={steps("usable")} />
      </svg>
      <div className="row muted figures">
        <span className="grow">{formatTime(last.time - length)}</span>
        <span>{formatTime(last.time)}</span>
      </div>
    </figure>
  );
}
