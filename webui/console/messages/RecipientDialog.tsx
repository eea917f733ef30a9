import { useState } from "react";
import { go } from "../app/route";
import { resolve } from "../calls/commands";
import { RadioField } from "../calls/RadioField";
import { text as calls } from "../calls/strings";
import { useList } from "../centre/hooks";
import { Dialog } from "../ui/Dialog";
import { Select } from "../ui/Field";
import { text } from "./strings";

export function RecipientDialog({ onClose }: { onClose: () => void }) {
  const [group, setGroup] = useState("");
  const [typed, setTyped] = useState("");
  const channels = useList("channels");
  // A thread is named by the group's number alone, so one that two networks share is not offered.
  const groups = channels
    .filter(({ id, group }) => group !== null && !channels.some((other) => other.group === group && other.id !== id))
    .map(({ group, name }) => [`group-${String(group)}`, name] as const);
  const run = () => go("messages", { to: group || resolve(typed) });
  return (
    <Dialog title={text.compose} onClose={onClose} action={{ label: text.write, run }}>
      <RadioField required disabled={group !== ""} label={calls.dial} value={typed} onChange={setTyped} />
      <Select label={text.recipient} options={[["", text.radio], ...groups]} value={group} onChange={setGroup} />
    </Dialog>
  );
}
