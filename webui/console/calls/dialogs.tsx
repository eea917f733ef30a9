import { useState } from "react";
import { api } from "../api/client";
import type { Call } from "../api/types";
import { useDesk } from "../app/context";
import { Dialog } from "../ui/Dialog";
import { Select, TextField } from "../ui/Field";
import { byId, placeCall, resolve } from "./commands";
import { RadioField } from "./RadioField";
import { text } from "./strings";

const PRIORITIES = ["routine", "flash", "emergency"] as const;

export function DialDialog({ first, onPlaced, onClose }: { first: string; onPlaced: () => void; onClose: () => void }) {
  const { voice } = useDesk();
  const [parties, setParties] = useState([first, "", "", ""]);
  const [priority, setPriority] = useState<Call["priority"]>("routine");
  const named = parties.filter((party) => party.trim() !== "");
  const run = () => placeCall(voice, { to: [...new Set(named.map(resolve))], priority }).then(onPlaced);
  return (
    <Dialog title={text.options} onClose={onClose} action={{ label: text.call, run, disabled: named.length === 0 }}>
      {parties.map((party, index) => (
        <RadioField
          key={index}
          label={text.party(String(index + 1))}
          placeholder={text.dial}
          value={party}
          onChange={(typed) => setParties(parties.with(index, typed))}
        />
      ))}
      <Select
        label={text.priorityLabel}
        options={PRIORITIES.map((value) => [value, text.priority[value]])}
        value={priority}
        onChange={setPriority}
      />
    </Dialog>
  );
}

interface CallDialogProps {
  id: string;
  name: string;
  onClose: () => void;
}

export function TransferDialog({ id, name, onClose }: CallDialogProps) {
  const [typed, setTyped] = useState("");
  const run = () => api.POST("/calls/{id}/transfer", { ...byId(id), body: { to: resolve(typed) } });
  return (
    <Dialog title={`${text.transfer}: ${name}`} onClose={onClose} action={{ label: text.transfer, run }}>
      <RadioField required label={text.transferTo} placeholder={text.dial} value={typed} onChange={setTyped} />
    </Dialog>
  );
}

export function AmbienceDialog({ id, name, onClose }: CallDialogProps) {
  const { router } = useDesk().voice;
  const [seconds, setSeconds] = useState("30");
  const run = () => {
    router.listen(id, true);
    return api.POST("/calls/{id}/listen", { ...byId(id), body: { seconds: Number(seconds) } });
  };
  return (
    <Dialog title={text.ambience} onClose={onClose} action={{ label: text.listen, run, danger: true }}>
      <p>{text.ambienceBody(name)}</p>
      <TextField required type="number" min={1} max={255} label={text.seconds} value={seconds} onChange={setSeconds} />
    </Dialog>
  );
}
