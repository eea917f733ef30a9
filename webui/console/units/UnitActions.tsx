import { History, LogIn, MessageSquare, Phone, PhoneOff } from "lucide-react";
import type { Party } from "../api/types";
import { useDesk } from "../app/context";
import { go } from "../app/route";
import { CommandButton } from "../calls/CommandButton";
import { clearRemotely, intrude, placeCall } from "../calls/commands";
import { radioName } from "../calls/parties";
import { text as calls } from "../calls/strings";
import { useRight } from "../session/session";
import { IconButton } from "../ui/Button";
import { Menu } from "../ui/Menu";
import { attempt } from "../ui/toasts";
import { text } from "./strings";

export function UnitActions({ unit }: { unit: Party }) {
  const { voice } = useDesk();
  const mayAct = useRight("dispatch");
  const mayIntrude = useRight("intrusion");
  const mayClear = useRight("remote_clearing");
  const { address } = unit;
  const name = radioName(unit);
  return (
    <div className="unit-actions">
      {mayAct && (
        <CommandButton
          data-square
          look="quiet"
          icon={Phone}
          aria-label={calls.callName(name)}
          title={calls.callName(name)}
          run={() => attempt(placeCall(voice, { to: [address] }))}
        />
      )}
      <IconButton icon={MessageSquare} label={text.message(name)} onClick={() => go("messages", { to: address })} />
      <Menu
        label={text.moreFor(name)}
        items={[
          { label: text.history, icon: History, run: () => go("history", { radio: address }) },
          mayIntrude && { label: calls.intrude, icon: LogIn, danger: true, run: () => intrude(voice, unit) },
          mayClear && { label: calls.clear, icon: PhoneOff, danger: true, run: () => clearRemotely(unit) },
        ]}
      />
    </div>
  );
}
