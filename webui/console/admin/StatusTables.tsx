import { Plus, Trash2 } from "lucide-react";
import { Fragment, useState } from "react";
import { api } from "../api/client";
import type { StatusTable } from "../api/types";
import { centre } from "../centre/centre";
import { useList } from "../centre/hooks";
import { Button, IconButton } from "../ui/Button";
import { Dialog } from "../ui/Dialog";
import { Select, TextField } from "../ui/Field";
import { Empty } from "../ui/Notice";
import { Panel } from "../ui/Panel";
import { common } from "../ui/strings";
import { type Column, Table } from "../ui/Table";
import { actionsColumn } from "./actions";
import { text } from "./strings";

type Category = StatusTable["codes"][number]["category"];
type Draft = { code: string; label: string; category: Category };

function StatusDialog({ table, onClose }: { table?: StatusTable; onClose: () => void }) {
  const [number, setNumber] = useState(table?.organisation.toString() ?? "");
  const [name, setName] = useState(table?.name ?? "");
  const [rows, setRows] = useState<Draft[]>(table?.codes.map((row) => ({ ...row, code: String(row.code) })) ?? []);
  const change = (index: number, part: Partial<Draft>) =>
    setRows(rows.map((row, at) => (at === index ? { ...row, ...part } : row)));
  const add = () =>
    setRows([
      ...rows,
      { code: String(Math.max(0, ...rows.map(({ code }) => Number(code))) + 1), label: "", category: "other" },
    ]);
  async function run() {
    const organisation = Number(number);
    const holder = !table && centre.getState().statusTables.get(String(organisation));
    if (holder) throw new Error(text.listedAlready(holder.name));
    const codes = rows.map((row) => ({ ...row, code: Number(row.code) }));
    await api.PUT("/status-tables/{organisation}", {
      params: { path: { organisation: String(organisation) } },
      body: { name, codes },
    });
  }
  const categories = Object.entries(text.categories) as [Category, string][];
  return (
    <Dialog wide title={table?.name ?? text.addTable} onClose={onClose} action={{ label: common.save, run }}>
      <div className="admin-pair">
        <TextField
          label={text.organisationNumber}
          type="number"
          min={0}
          max={250}
          required
          disabled={!!table}
          value={number}
          onChange={setNumber}
        />
        <TextField label={common.name} required value={name} onChange={setName} />
      </div>
      <div className="admin-codes">
        {[text.code, text.label, text.category, ""].map((title) => (
          <span key={title} className="caption">
            {title}
          </span>
        ))}
        {rows.map(({ code, label, category }, index) => (
          <Fragment key={index}>
            <TextField
              bare
              label={text.code}
              type="number"
              min={0}
              max={255}
              required
              value={code}
              onChange={(code) => change(index, { code })}
            />
            <TextField
              bare
              label={`${text.label} ${code}`}
              required
              value={label}
              onChange={(label) => change(index, { label })}
            />
            <Select
              bare
              label={`${text.category} ${code}`}
              value={category}
              options={categories}
              onChange={(category) => change(index, { category })}
            />
            <IconButton
              icon={Trash2}
              label={`${common.delete}: ${code}`}
              onClick={() => setRows(rows.toSpliced(index, 1))}
            />
          </Fragment>
        ))}
      </div>
      <div>
        <Button icon={Plus} onClick={add}>
          {text.addCode}
        </Button>
      </div>
    </Dialog>
  );
}

export function StatusTables() {
  const tables = useList("statusTables");
  const [editing, setEditing] = useState<{ table?: StatusTable } | null>(null);
  const columns: Column<StatusTable>[] = [
    {
      title: text.organisation,
      width: "12rem",
      cell: ({ name, organisation }) => (
        <>
          <strong>
            <bdi>{name}</bdi>
          </strong>{" "}
          ({organisation})
        </>
      ),
    },
    { title: text.codes, cell: ({ codes }) => codes.map(({ code, label }) => `${code} ${label}`).join(" · ") },
    actionsColumn<StatusTable>({
      name: ({ name }) => name,
      edit: (table) => setEditing({ table }),
      consequence: text.deleteTable,
      remove: ({ organisation }) =>
        api.DELETE("/status-tables/{organisation}", { params: { path: { organisation: String(organisation) } } }),
    }),
  ];
  return (
    <Panel
      flush
      title={text.sections.statuses}
      tools={
        <Button icon={Plus} look="primary" onClick={() => setEditing({})}>
          {text.addTable}
        </Button>
      }
    >
      <Table
        label={text.sections.statuses}
        columns={columns}
        rows={tables}
        rowKey={({ organisation }) => organisation}
        empty={<Empty>{text.noTables}</Empty>}
      />
      {editing && <StatusDialog {...editing} onClose={() => setEditing(null)} />}
    </Panel>
  );
}
