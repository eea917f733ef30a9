import { Ear, Lock, PhoneForwarded, PhoneOff } from "lucide-react";
import { useState } from "react";
import { useStore } from "zustand";
import type { Call } from "../api/types";
import { useDesk, useLive } from "../app/context";
import { useCentre } from "../centre/hooks";
import { SelectButton } from "../channels/SelectButton";
import { PttButton } from "../ptt/PttButton";
import { useRight } from "../session/session";
import { confirm } from "../ui/confirm";
import { Menu } from "../ui/Menu";
import { common } from "../ui/strings";
import { Elapsed } from "../ui/Time";
import { CommandButton } from "./CommandButton";
import { hangUp } from "./commands";
import { AmbienceDialog, TransferDialog } from "./dialogs";
import { partyAddresses, partyName } from "./parties";
import { PriorityBadge } from "./PriorityBadge";
import { text } from "./strings";

export function CallCard({ call }: { call: Call }) {
  const { id } = call;
  const { router } = useDesk().voice;
  const here = useStore(router.state, ({ listening }) => listening.includes(id));
  const selected = useStore(router.state, ({ selected }) => selected.includes(id));
  const name = useCentre(({ directory }) => partyName(call, directory));
  const live = useLive();
  const mayAct = useRight("dispatch");
  const mayListen = useRight("listen");
  const mayOverhear = useRight("ambience_listening");
  const [dialog, setDialog] = useState<"transfer" | "ambience" | null>(null);
  const connected = call.state === "connected";
  const speech = (["transmitting", "receiving"] as const).find((flag) => call[flag]);
  const withOneRadio = partyAddresses(call).length <= 1 && !call.intrusion && !call.pabx;
  const status = [
    text.state[call.state],
    call.intrusion && text.intrusion,
    speech ? text[speech] : !here && text.elsewhere,
  ];

  async function end() {
    const question = { title: text.hangUp, body: text.hangUpBody(name), action: text.hangUp, danger: true };
    if (here || (await confirm(question))) await hangUp(id);
  }

  return (
    <article className="card call" aria-label={name} data-selected={selected} data-speech={live ? speech : undefined}>
      <div className="row call-head">
        <h3 className="grow">
          <bdi>{name}</bdi>
        </h3>
        {call.encrypted && <Lock role="img" aria-hidden={false} aria-label={text.encrypted} />}
        <PriorityBadge priority={call.priority} />
        {live && <Elapsed since={call.connected ?? call.started} />}
      </div>
      <div className="row call-status">
        <p className="grow clip">{live ? status.filter(Boolean).join(" · ") : text.stale}</p>
        <Menu
          label={common.more}
          items={[
            mayAct &&
              call.direction === "in" && {
                label: text.transfer,
                icon: PhoneForwarded,
                disabled: !connected || !live,
                run: () => setDialog("transfer"),
              },
            mayOverhear &&
              withOneRadio && {
                label: text.ambience,
                icon: Ear,
                disabled: !connected || !live,
                run: () => setDialog("ambience"),
              },
          ]}
        />
      </div>
      <div className="call-actions">
        {selected ? <PttButton channel={id} /> : mayListen && <SelectButton channel={id} />}
        {mayAct && (
          <CommandButton look="danger" icon={PhoneOff} run={end}>
            {text.hangUp}
          </CommandButton>
        )}
      </div>
      {dialog === "transfer" && <TransferDialog id={id} name={name} onClose={() => setDialog(null)} />}
      {dialog === "ambience" && <AmbienceDialog id={id} name={name} onClose={() => setDialog(null)} />}
    </article>
  );
}
