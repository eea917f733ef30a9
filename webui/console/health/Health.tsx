import "./health.css";
import { Check, TriangleAlert } from "lucide-react";
import type { ReactNode } from "react";
import { useStore } from "zustand";
import type { Network } from "../api/types";
import { useDesk } from "../app/context";
import { useList } from "../centre/hooks";
import { text } from "./strings";

/** One item of the header's health line. */
export function Indicator({ good, children }: { good: boolean; children: ReactNode }) {
  return (
    <span className="indicator" data-good={good}>
      {good ? <Check /> : <TriangleAlert />}
      <span className="clip">{children}</span>
    </span>
  );
}

function condition({ link, gates, handlers }: Network): [good: boolean, words: string] {
  if (link !== "up") return [false, text.linkDown];
  const free = gates.filter((gate) => gate.registered && !gate.circuit_down && gate.state === "free").length;
  const words = text.gates(free, gates.length);
  return handlers.some(({ mode }) => mode !== "normal") ? [false, `${text.fallback}, ${words}`] : [free > 0, words];
}

export function Health() {
  const link = useStore(useDesk().state, (state) => state.link);
  const networks = useList("networks");
  return (
    <>
      <Indicator good={link === "up"}>{text.centre[link]}</Indicator>
      {networks.map((network) => {
        const [good, words] = link === "up" ? condition(network) : [false, text.unknown];
        return (
          <Indicator key={network.id} good={good}>
            <bdi>{network.name}</bdi>: {words}
          </Indicator>
        );
      })}
    </>
  );
}
