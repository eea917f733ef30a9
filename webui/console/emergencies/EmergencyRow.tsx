import { BellOff, Check, Headset, Phone, Siren } from "lucide-react";
import { useStore } from "zustand";
import type { Emergency } from "../api/types";
import { useDesk, useLive } from "../app/context";
import { CommandButton } from "../calls/CommandButton";
import { radioName } from "../calls/parties";
import { centre } from "../centre/centre";
import { useCentre } from "../centre/hooks";
import { PttButton } from "../ptt/PttButton";
import { useRight } from "../session/session";
import { Button } from "../ui/Button";
import { Elapsed, Time } from "../ui/Time";
import { isSounding, needsAttention, signalOf, silenced } from "./alarm";
import { acceptAndJoin, acknowledge, callRadio, channelOf, end } from "./commands";
import { text } from "./strings";

function Progress({ emergency }: { emergency: Emergency }) {
  if (emergency.state === "pending") return text.pending;
  if (emergency.acknowledged === null) return text.untaken;
  return (
    <>
      {text.takenBy} <bdi>{emergency.acknowledged_by}</bdi>
      {" · "}
      <Time at={emergency.acknowledged} />
    </>
  );
}

function silence(emergency: Emergency) {
  const open = [...centre.getState().emergencies.values()].map(signalOf);
  silenced.setState(({ signals }) => ({
    signals: [...signals.filter((it) => open.includes(it)), signalOf(emergency)],
  }));
}

function Actions({ emergency }: { emergency: Emergency }) {
  const { voice } = useDesk();
  const live = useLive();
  const mayAct = useRight("dispatch");
  const mayListen = useRight("listen");
  const channel = useCentre((state) => channelOf(state, emergency.id));
  const joined = useStore(voice.router.state, ({ selected }) => channel !== null && selected.includes(channel));
  const sounding = useStore(silenced, ({ signals }) => isSounding(emergency, signals));
  const pending = emergency.state === "pending";
  const untaken = emergency.acknowledged === null;

  async function join(channel: string) {
    voice.router.select(channel);
    if (mayAct && untaken) await acknowledge(emergency);
  }

  return (
    <div className="row wrap emergency-actions">
      {sounding && !(mayAct && live) && (
        <Button icon={BellOff} onClick={() => silence(emergency)}>
          {text.silence}
        </Button>
      )}
      {mayAct && !pending && untaken && (
        <CommandButton icon={Check} run={() => acknowledge(emergency)}>
          {text.acknowledge}
        </CommandButton>
      )}
      {mayAct && pending && (
        <CommandButton icon={Headset} data-first run={() => acceptAndJoin(voice, emergency)}>
          {text.accept}
        </CommandButton>
      )}
      {mayAct && !pending && channel === null && (
        <CommandButton icon={Phone} data-first run={() => callRadio(voice, emergency)}>
          {text.call}
        </CommandButton>
      )}
      {mayListen && !pending && channel !== null && !joined && (
        <CommandButton icon={Headset} data-first run={() => join(channel)}>
          {text.join}
        </CommandButton>
      )}
      {joined && channel !== null && <PttButton channel={channel} />}
      {mayAct && (
        <CommandButton run={() => end(emergency, pending ? "refuse" : "clear")}>
          {pending ? text.refuse : text.clear}
        </CommandButton>
      )}
    </div>
  );
}

export function EmergencyRow({ emergency }: { emergency: Emergency }) {
  const { alias, address, cell, kind, raised, network } = emergency;
  const networkName = useCentre(({ networks }) => networks.size > 1 && networks.get(network)?.name);
  const name = radioName(emergency);
  return (
    <article className="emergency" aria-label={`${text.emergency}: ${name}`} data-new={needsAttention(emergency)}>
      <Siren />
      <div className="grow" role="alert" key={emergency.signalled}>
        <p className="emergency-who">
          <span>{text.emergency}</span> <bdi>{name}</bdi>{" "}
          <span>{cell === null ? text.noCell : text.cell(String(cell))}</span>
        </p>
        <p>
          <strong>
            <Progress emergency={emergency} />
          </strong>
          {" · "}
          {[text.kind[kind], alias !== null && address, networkName].filter(Boolean).join(" · ")}
        </p>
      </div>
      <Elapsed since={raised} />
      <Actions emergency={emergency} />
    </article>
  );
}
