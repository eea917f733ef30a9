/** The dialogs that set up what joins radios or colleagues together. */
import { type ReactNode, useEffect, useState } from "react";
import { createStore, useStore } from "zustand";
import { api, body } from "../api/client";
import type { Channel, Patch } from "../api/types";
import { useDesk } from "../app/context";
import { useCentre, useKeys, useList } from "../centre/hooks";
import { isStanding } from "../position/routing";
import { Dialog } from "../ui/Dialog";
import { Checkbox, Select, TextField } from "../ui/Field";
import { common } from "../ui/strings";
import { useOwnPosition } from "./names";
import { Picker } from "./Picker";
import { text } from "./strings";

type OpenKind = "open_channel" | "broadcast" | "crisis";
type Wanted =
  | { kind: "patch"; existing?: Patch }
  | { kind: "scan"; existing?: Channel }
  | { kind: "merge" | "emergency" | "intercom" | OpenKind };

const open = createStore<{ wanted: Wanted | null }>(() => ({ wanted: null }));
export const setUp = (wanted: Wanted | null) => open.setState({ wanted });

interface FormProps {
  kind: Wanted["kind"];
  ready: boolean;
  editing?: boolean;
  run: () => Promise<unknown>;
  children: ReactNode;
}

function Form({ kind, ready, editing = false, run, children }: FormProps) {
  const action = { label: editing ? common.save : text.setUp, disabled: !ready, run };
  return (
    <Dialog title={text.kinds[kind]} onClose={() => setUp(null)} action={action}>
      <p className="muted">{text.about[kind]}</p>
      {children}
    </Dialog>
  );
}

const useChannelIds = (wanted: (channel: Channel) => boolean) =>
  useCentre(({ channels }) => [...channels.values()].filter(wanted).map(({ id }) => id));

/** Starts from the selection, and drops what ends while the dialog is open. */
function useMembers(options: string[], existing?: string[]) {
  const { router } = useDesk().voice;
  const [chosen, onChange] = useState(() => existing ?? router.state.getState().selected);
  return { options, value: chosen.filter((id) => options.includes(id) || existing?.includes(id)), onChange };
}

function useNetwork() {
  const networks = useList("networks");
  const [chosen, choose] = useState<string>();
  const network = networks.find(({ id }) => id === chosen) ?? networks[0];
  const options = networks.map(({ id, name }) => [id, name] as const);
  const field = networks.length > 1 && (
    <Select label={text.form.network} value={network?.id ?? ""} options={options} onChange={choose} />
  );
  return [network, field] as const;
}

function PatchForm({ existing }: { existing?: Patch }) {
  const options = [...useChannelIds(({ kind }) => kind !== "scan"), ...useKeys("calls")];
  const members = useMembers(options, existing?.channels);
  const [name, setName] = useState(existing?.name ?? "");
  const patch = { body: { channels: members.value, name: name.trim() || undefined } };
  const run = () =>
    existing
      ? api.PUT("/patches/{id}", { params: { path: { id: existing.id } }, ...patch })
      : api.POST("/patches", patch);
  return (
    <Form kind="patch" ready={members.value.length > 1} editing={existing !== undefined} run={run}>
      <TextField label={common.name} value={name} maxLength={64} onChange={setName} />
      <Picker label={text.title} {...members} />
    </Form>
  );
}

function MergeForm() {
  const members = useMembers(useChannelIds(({ kind, merged_into }) => kind === "talkgroup" && merged_into === null));
  return (
    <Form
      kind="merge"
      ready={members.value.length > 1}
      run={() => api.POST("/merges", { body: { channels: members.value } })}
    >
      <Picker label={text.title} {...members} />
    </Form>
  );
}

function ScanForm({ existing }: { existing?: Channel }) {
  const { router } = useDesk().voice;
  const members = useMembers(useChannelIds(isStanding), existing?.channels);
  const [priority, setPriority] = useState(false);
  const channels = members.value;
  async function run() {
    const scan = existing
      ? api.PUT("/scans/{id}", { params: { path: { id: existing.id } }, body: { channels } })
      : api.POST("/scans", { body: { channels, mode: priority ? "priority" : "sequential" } });
    router.listen((await body(scan)).id, true);
  }
  return (
    <Form kind="scan" ready={channels.length > 1} editing={existing !== undefined} run={run}>
      <Picker label={text.title} {...members} />
      {!existing && <Checkbox label={text.form.first} checked={priority} onChange={setPriority} />}
    </Form>
  );
}

function OpenChannelForm({ kind }: { kind: OpenKind }) {
  const { router } = useDesk().voice;
  const [network, networkField] = useNetwork();
  const [number, setNumber] = useState("");
  const [priority, setPriority] = useState<"" | "flash">("");
  const members = useMembers(
    useChannelIds((it) => it.kind === "talkgroup" && it.network === network?.id),
    [],
  );
  const groups = useCentre(({ channels }) => members.value.flatMap((id) => channels.get(id)?.group ?? []));
  async function run() {
    const wanted = { kind, number: Number(number), groups, network: network?.id, priority: priority || undefined };
    router.selectWhileItLasts((await body(api.POST("/open-channels", { body: wanted }))).id);
  }
  return (
    <Form kind={kind} ready={number !== ""} run={run}>
      {networkField}
      <TextField label={text.form.number} type="number" min={0} required value={number} onChange={setNumber} />
      {kind === "open_channel" && (
        <Select
          label={text.form.priority}
          value={priority}
          options={[
            ["", text.form.usual],
            ["flash", text.form.flash],
          ]}
          onChange={setPriority}
        />
      )}
      <Picker label={text.form.groups} {...members} />
    </Form>
  );
}

function EmergencyForm() {
  const { router } = useDesk().voice;
  const [network, networkField] = useNetwork();
  const [cell, setCell] = useState("");
  async function run() {
    const wanted = { cell: Number(cell), network: network?.id };
    router.select((await body(api.POST("/emergency-channels", { body: wanted }))).id);
  }
  return (
    <Form kind="emergency" ready={cell !== ""} run={run}>
      {networkField}
      <TextField label={text.form.cell} type="number" min={0} required value={cell} onChange={setCell} />
    </Form>
  );
}

function IntercomForm() {
  const { router } = useDesk().voice;
  const from = useOwnPosition();
  const others = useList("positions").filter(({ id }) => id !== from);
  const members = useMembers(
    others.map(({ id }) => id),
    [],
  );
  const run = async () => router.select((await body(api.POST("/intercoms", { body: { from, to: members.value } }))).id);
  return (
    <Form kind="intercom" ready={from !== null && members.value.length > 0} run={run}>
      <Picker label={text.form.colleagues} names={others.map(({ name }) => name)} {...members} />
    </Form>
  );
}

export function SetUpDialog() {
  const wanted = useStore(open, (state) => state.wanted);
  useEffect(() => () => setUp(null), []);
  if (!wanted) return null;
  switch (wanted.kind) {
    case "patch":
      return <PatchForm existing={wanted.existing} />;
    case "scan":
      return <ScanForm existing={wanted.existing} />;
    case "merge":
      return <MergeForm />;
    case "emergency":
      return <EmergencyForm />;
    case "intercom":
      return <IntercomForm />;
    default:
      return <OpenChannelForm kind={wanted.kind} />;
  }
}
