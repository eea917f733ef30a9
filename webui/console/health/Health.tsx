import "./health.css";
import { useStore } from "zustand";
import type { Network } from "../api/types";
import { useDesk } from "../app/context";
import { text } from "../strings";
import { Icon } from "../ui/Icon";

function Indicator({ good, children }: { good: boolean; children: string }) {
  return (
    <li data-good={good}>
      <Icon name={good ? "check" : "warning"} />
      {children}
    </li>
  );
}

function describe({ name, link, gates }: Network) {
  const free = gates.filter((gate) => gate.registered && gate.state === "free").length;
  return link === "up" ? text.health.networkUp(name, free, gates.length) : text.health.networkDown(name);
}

export function Health() {
  const desk = useDesk();
  const link = useStore(desk.state, (state) => state.link);
  const networks = useStore(desk.centre.state, (state) => state.networks);
  const audioReady = useStore(desk.audio.state, (state) => state.sound === "on" && state.microphone === "on");
  const live = link === "up";
  return (
    <ul className="health" aria-label={text.health.title}>
      <Indicator good={live}>{text.health.centre[link]}</Indicator>
      {networks.map((network) => (
        <Indicator key={network.id} good={live && network.link === "up"}>
          {live ? describe(network) : text.health.networkUnknown(network.name)}
        </Indicator>
      ))}
      <Indicator good={audioReady}>{audioReady ? text.health.audioReady : text.health.audioNotReady}</Indicator>
    </ul>
  );
}
