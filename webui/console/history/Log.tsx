import { Download } from "lucide-react";
import { useCallback } from "react";
import { api, download } from "../api/client";
import { usePages } from "../api/remote";
import type { Schemas } from "../api/types";
import { formatDuration, formatInstant, timeZone } from "../i18n/time";
import { useRight } from "../session/session";
import { Button } from "../ui/Button";
import { Pending } from "../ui/Notice";
import { Panel } from "../ui/Panel";
import { common } from "../ui/strings";
import { type Column, Table } from "../ui/Table";
import { attempt } from "../ui/toasts";
import { queryString } from "./period";
import { ReplayButtons } from "./replay";
import { text } from "./strings";

type Entry = Schemas["HistoryEntry"];
export type Search = Record<"from" | "to" | "channel" | "radio" | "text", string | undefined> & {
  kind: Schemas["HistoryKind"] | undefined;
};

const details = (entry: Entry) =>
  entry.text ?? (entry.status === null ? (entry.channel_name ?? "") : `${text.status} ${entry.status}`);

export function Log({ search }: { search: Search }) {
  const load = useCallback(
    (cursor: string | undefined, signal: AbortSignal) =>
      api.GET("/history", { params: { query: { ...search, cursor } }, signal }),
    [search],
  );
  const log = usePages(load);
  const [mayReplay, mayExport] = [useRight("replay"), useRight("export")];
  const columns: Column<Entry>[] = [
    {
      title: common.time,
      width: "13.5rem",
      cell: ({ time }) => <span className="figures">{formatInstant(time)}</span>,
    },
    { title: text.kind, width: "6rem", cell: ({ kind }) => text.kinds[kind] },
    { title: text.who, cell: ({ alias, from, to }) => <bdi>{alias ?? from ?? to.join(", ")}</bdi> },
    {
      title: text.what,
      width: "minmax(6rem, 2fr)",
      cell: (entry) => <bdi title={details(entry)}>{details(entry)}</bdi>,
    },
    { title: text.length, width: "4.5rem", cell: ({ time, ended }) => ended && formatDuration(time, ended) },
    {
      title: common.actions,
      unseenTitle: true,
      width: "5.5rem",
      cell: ({ kind, id }) => kind === "recording" && mayReplay && <ReplayButtons id={id} />,
    },
  ];
  const save = () => attempt(download(`history/export?${queryString({ ...search, tz: timeZone() })}`, "history.csv"));
  const tools = mayExport && (
    <Button icon={Download} onClick={() => void save()}>
      {text.exportCsv}
    </Button>
  );
  return (
    <Panel flush title={text.log} tools={tools} className="history-log">
      <Table
        label={text.log}
        columns={columns}
        rows={log.data ?? []}
        rowKey={({ kind, id }) => `${kind} ${id}`}
        tone={({ kind }) => (kind === "emergency" ? "bad" : undefined)}
        onEnd={log.more}
        empty={<Pending of={log}>{text.nothing}</Pending>}
      />
      {log.data && log.error !== null && <Pending of={log} />}
    </Panel>
  );
}
