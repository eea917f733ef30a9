import { useCallback, useState } from "react";
import { ApiError, request } from "../api/client";
import { useRemote } from "../api/remote";
import type { Schemas } from "../api/types";
import { formatNumber } from "../i18n/strings";
import { Badge } from "../ui/Badge";
import { Dialog } from "../ui/Dialog";
import { Checkbox, TextField } from "../ui/Field";
import { Pending } from "../ui/Notice";
import { common } from "../ui/strings";
import { type Column, Table } from "../ui/Table";
import { toast } from "../ui/toasts";
import { type Entry, keyOf } from "./entries";
import { OrganisationSelect, useOrganisations } from "./organisations";
import { text } from "./strings";

type Report = Schemas["ImportReport"];
type Change = Report["changes"][number];
type Remark = Report["warnings"][number];

const HINTS = ["encoding", "sheet", "address_column", "alias_column"] as const;
const TONES = { added: "good", changed: "accent", removed: "bad", unchanged: "neutral" } as const;

type Options = Partial<Record<(typeof HINTS)[number], string>> & {
  replace?: boolean;
  pad_zeros?: boolean;
  organisation?: number;
};

async function send(file: ArrayBuffer, options: Options & { preview?: boolean }, signal?: AbortSignal) {
  const given = Object.entries<unknown>(options).filter(([, value]) => value !== undefined && value !== "");
  const query = new URLSearchParams(given.map(([name, value]) => [name, String(value)]));
  const headers = { "content-type": "application/octet-stream" };
  return (await (
    await request(`directory/import?${query}`, { method: "POST", headers, body: file, signal })
  ).json()) as Report;
}

async function preview(
  file: ArrayBuffer,
  options: Options,
  signal: AbortSignal,
): Promise<{ report?: Report; faults?: Remark[] }> {
  try {
    return { report: await send(file, { ...options, preview: true }, signal) };
  } catch (error) {
    if (error instanceof ApiError && error.problem["code"] === "bad_file")
      return { faults: error.problem["faults"] as Remark[] };
    throw error;
  }
}

function Remarks({ title, tone, remarks }: { title: string; tone: "warn" | "bad"; remarks: Remark[] }) {
  if (remarks.length === 0) return null;
  return (
    <div className="admin-remarks" data-tone={tone} role={tone === "bad" ? "alert" : "status"} tabIndex={0}>
      <strong>{title}</strong>
      {remarks.map(({ sheet, line, cause }, index) => (
        <p key={index}>{[sheet, line && text.line(line), cause].filter(Boolean).join(": ")}</p>
      ))}
    </div>
  );
}

function Changes({ report }: { report: Report }) {
  const { nameOf } = useOrganisations();
  const describe = (entry?: Entry | null) =>
    entry && (
      <>
        <bdi>{entry.alias}</bdi>{" "}
        <span className="muted">{entry.organisation != null && nameOf(entry.organisation)}</span>
      </>
    );
  const key = ({ before, after }: Change) => keyOf((after ?? before) as Entry);
  const columns: Column<Change>[] = [
    {
      title: text.change,
      width: "7rem",
      cell: ({ before, after }) => {
        const kind = !before ? "added" : after ? "changed" : "removed";
        return <Badge tone={TONES[kind]}>{text.counts[kind]}</Badge>;
      },
    },
    { title: common.address, width: "7rem", cell: key },
    { title: text.before, cell: ({ before }) => describe(before) },
    { title: text.after, cell: ({ after }) => describe(after) },
  ];
  return (
    <>
      <p className="row wrap" role="status">
        {(["added", "changed", "removed", "unchanged"] as const).map((kind) => (
          <Badge key={kind} tone={report[kind] > 0 ? TONES[kind] : "neutral"}>
            {text.counts[kind]}: {formatNumber(report[kind])}
          </Badge>
        ))}
        <span className="muted">{report.format}</span>
      </p>
      <Remarks title={text.assumed} tone="warn" remarks={report.warnings} />
      {report.changes.length > 0 && (
        <div className="admin-changes">
          <Table label={text.preview} columns={columns} rows={report.changes} rowKey={key} empty={null} />
        </div>
      )}
    </>
  );
}

/** Nothing is imported until the same bytes, with the same options, have been previewed. */
export function ImportDialog({ onClose }: { onClose: () => void }) {
  const [file, setFile] = useState<ArrayBuffer>();
  const [options, setOptions] = useState<Options>({});
  const [typed, setTyped] = useState<Options>({});
  const set = (change: Options) => setOptions({ ...options, ...change });
  const checked = useRemote(
    useCallback(async (signal: AbortSignal) => file && preview(file, options, signal), [file, options]),
  );
  const { report, faults = [] } = checked.data ?? {};
  const ready = report && !checked.loading && report.added + report.changed + report.removed > 0;
  async function run() {
    if (!file) return;
    const { added, changed, removed } = await send(file, options);
    toast(text.imported(added, changed, removed));
  }
  return (
    <Dialog
      wide
      title={text.importTitle}
      onClose={onClose}
      action={{ label: text.import, run, disabled: !ready, danger: !!report?.removed }}
    >
      <label className="field">
        <span className="muted">{text.file}</span>
        <input
          className="admin-file"
          type="file"
          accept=".csv,.tsv,.txt,.xlsx"
          // Without this, choosing the same file again after mending it would go unnoticed.
          onClick={({ currentTarget }) => (currentTarget.value = "")}
          onChange={({ target }) => void target.files?.[0]?.arrayBuffer().then(setFile)}
        />
      </label>
      <Checkbox label={text.replace} checked={!!options.replace} onChange={(replace) => set({ replace })} />
      <details className="admin-options">
        <summary>{text.moreOptions}</summary>
        <div className="admin-pair">
          <OrganisationSelect
            label={text.defaultOrganisation}
            value={options.organisation}
            onChange={(organisation) => set({ organisation })}
          />
          {HINTS.map((name) => (
            <TextField
              key={name}
              label={text.hints[name]}
              placeholder={text.automatic}
              value={typed[name] ?? ""}
              onChange={(value) => setTyped({ ...typed, [name]: value })}
              onBlur={() => typed[name] !== options[name] && set(typed)}
              onKeyDown={(event) => {
                if (event.key !== "Enter") return;
                event.preventDefault();
                set(typed);
              }}
            />
          ))}
          <Checkbox label={text.padZeros} checked={!!options.pad_zeros} onChange={(pad_zeros) => set({ pad_zeros })} />
        </div>
      </details>
      {!checked.data && <Pending of={checked}>{text.importHint}</Pending>}
      <Remarks title={text.badFile} tone="bad" remarks={faults} />
      {report && <Changes report={report} />}
    </Dialog>
  );
}
