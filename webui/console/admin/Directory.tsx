import { Download, Plus, Upload } from "lucide-react";
import { useDeferredValue, useMemo, useState } from "react";
import { allPages, api, download } from "../api/client";
import { useRemote } from "../api/remote";
import { centre } from "../centre/centre";
import { useCentre, useEvents, useList } from "../centre/hooks";
import { formatNumber } from "../i18n/strings";
import { useRight } from "../session/session";
import { Button } from "../ui/Button";
import { Dialog } from "../ui/Dialog";
import { SearchField, Select, TextField } from "../ui/Field";
import { Empty } from "../ui/Notice";
import { Panel } from "../ui/Panel";
import { common } from "../ui/strings";
import { type Column, Table } from "../ui/Table";
import { attempt } from "../ui/toasts";
import { actionsColumn } from "./actions";
import { type Entry, keyOf, removeEntry, saveEntry } from "./entries";
import { ImportDialog } from "./ImportDialog";
import { OrganisationSelect, useOrganisations } from "./organisations";
import { text } from "./strings";

const loadChannels = (signal: AbortSignal) =>
  allPages((query) => api.GET("/directory/channels", { params: { query }, signal }));
const fold = (words: string) =>
  words
    .normalize("NFD")
    .replace(/[\p{M}\s]/gu, "")
    .toLowerCase();
const collator = new Intl.Collator(undefined, { numeric: true });
const byKey = (a: Entry, b: Entry) => collator.compare(keyOf(a), keyOf(b));
const byAlias = (a: Entry, b: Entry) => collator.compare(a.alias, b.alias);

function EntryDialog({ entry, onClose }: { entry?: Entry; onClose: () => void }) {
  const channels = useList("channels").filter(({ kind }) => kind === "talkgroup" || kind === "open_channel");
  const [channel, setChannel] = useState("");
  const [typed, setTyped] = useState("");
  const [alias, setAlias] = useState(entry?.alias ?? "");
  const [organisation, setOrganisation] = useState(entry?.organisation ?? undefined);
  async function run() {
    const address = typed.replace(/[\s.-]/g, "");
    const holder = !entry && !channel && centre.getState().directory.get(address);
    if (holder) throw new Error(text.listedAlready(holder.alias));
    await saveEntry({ ...(entry ?? (channel ? { channel } : { address })), alias, organisation: organisation ?? null });
  }
  return (
    <Dialog title={entry ? keyOf(entry) : text.addEntry} onClose={onClose} action={{ label: common.save, run }}>
      {!entry && (
        <Select
          label={text.entryFor}
          value={channel}
          options={[["", text.aRadio], ...channels.map(({ id, name }) => [id, name] as const)]}
          onChange={setChannel}
        />
      )}
      {!entry && !channel && (
        <TextField label={common.address} inputMode="numeric" required value={typed} onChange={setTyped} />
      )}
      <TextField label={common.alias} required value={alias} onChange={setAlias} />
      <OrganisationSelect label={text.organisation} value={organisation} onChange={setOrganisation} />
    </Dialog>
  );
}

export function Directory() {
  const radios = useList("directory");
  const fleet = useCentre((state) => state.fleet);
  const channels = useRemote(loadChannels);
  useEvents(({ type }) => type.startsWith("directory.") && channels.reload());
  const { nameOf } = useOrganisations();
  const mayExport = useRight("export");
  const [search, setSearch] = useState("");
  const [editing, setEditing] = useState<{ entry?: Entry } | null>(null);
  const [importing, setImporting] = useState(false);
  const wanted = fold(useDeferredValue(search));
  const rows = useMemo(
    () =>
      [...radios, ...(channels.data ?? [])].filter(
        (entry) => !wanted || fold(keyOf(entry) + entry.alias).includes(wanted),
      ),
    [radios, channels.data, wanted],
  );
  const columns: Column<Entry>[] = [
    { title: common.address, width: "9rem", cell: keyOf, order: byKey },
    {
      title: common.alias,
      cell: ({ alias }) => (
        <strong>
          <bdi title={alias}>{alias}</bdi>
        </strong>
      ),
      order: byAlias,
    },
    { title: text.organisation, cell: ({ organisation }) => organisation != null && <bdi>{nameOf(organisation)}</bdi> },
    actionsColumn<Entry>({
      name: ({ alias }) => alias,
      edit: (entry) => setEditing({ entry }),
      consequence: text.deleteEntry,
      remove: removeEntry,
    }),
  ];
  const tools = (
    <>
      <span className="muted">{formatNumber(rows.length)}</span>
      <SearchField label={common.search} value={search} onChange={setSearch} />
      <Button icon={Upload} onClick={() => setImporting(true)}>
        {text.import}
      </Button>
      {mayExport && (
        <Button icon={Download} onClick={() => void attempt(download("directory/export", "directory.csv"))}>
          {common.export}
        </Button>
      )}
      <Button icon={Plus} look="primary" onClick={() => setEditing({})}>
        {common.add}
      </Button>
    </>
  );
  const whyEmpty = {
    loading: common.loading,
    failed: common.unreachable,
    ready: wanted ? text.noMatch : text.noEntries,
  }[fleet];
  return (
    <Panel flush title={text.sections.directory} tools={tools}>
      <Table
        label={text.sections.directory}
        columns={columns}
        rows={rows}
        rowKey={keyOf}
        empty={<Empty>{whyEmpty}</Empty>}
      />
      {editing && <EntryDialog {...editing} onClose={() => setEditing(null)} />}
      {importing && <ImportDialog onClose={() => setImporting(false)} />}
    </Panel>
  );
}
