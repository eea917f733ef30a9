import "./units.css";
import { useDeferredValue, useMemo, useState } from "react";
import type { Unit } from "../api/types";
import { useParam } from "../app/route";
import { radioName } from "../calls/parties";
import { useCentre, useList } from "../centre/hooks";
import { formatNumber } from "../i18n/strings";
import { Badge } from "../ui/Badge";
import { SearchField, Select } from "../ui/Field";
import { Empty } from "../ui/Notice";
import { Panel } from "../ui/Panel";
import { common } from "../ui/strings";
import { type Column, Table } from "../ui/Table";
import { Time } from "../ui/Time";
import { CATEGORIES, categoryOf, type Filter, filtered, TONES } from "./board";
import { text } from "./strings";
import { UnitActions } from "./UnitActions";

const collator = new Intl.Collator(undefined, { numeric: true });
const byName = (a: Unit, b: Unit) => collator.compare(radioName(a), radioName(b));
const byAddress = (a: Unit, b: Unit) => Number(a.address) - Number(b.address);
const byCell = (a: Unit, b: Unit) => (a.cell ?? -1) - (b.cell ?? -1);
const timeOf = (event: { time: string } | null) => (event ? Date.parse(event.time) : 0);
const byStatusTime = (a: Unit, b: Unit) => timeOf(a.status) - timeOf(b.status);
const byActivity = (a: Unit, b: Unit) => timeOf(a.activity) - timeOf(b.activity);

function Status({ unit, inEmergency }: { unit: Unit; inEmergency: ReadonlySet<string> }) {
  const category = categoryOf(unit, inEmergency);
  if (category === "emergency") return <Badge tone="bad">{text.category.emergency}</Badge>;
  if (!unit.status) return <span className="muted clip">{text.category.none}</span>;
  return (
    <Badge tone={TONES[category]}>
      <bdi className="clip" title={text.category[category]}>
        {unit.status.label ?? text.code(String(unit.status.code))}
      </bdi>
    </Badge>
  );
}

function columnsFor(inEmergency: ReadonlySet<string>): Column<Unit>[] {
  const rank = (unit: Unit) => CATEGORIES.indexOf(categoryOf(unit, inEmergency));
  return [
    { title: common.alias, order: byName, cell: ({ alias }) => <bdi className="clip unit-name">{alias}</bdi> },
    { title: common.address, width: "6rem", order: byAddress, cell: ({ address }) => address },
    {
      title: text.status,
      order: (a, b) => rank(a) - rank(b),
      cell: (unit) => <Status unit={unit} inEmergency={inEmergency} />,
    },
    {
      title: text.since,
      width: "minmax(4.5rem, 0.6fr)",
      order: byStatusTime,
      cell: ({ status }) => <span className="clip">{status && <Time at={status.time} />}</span>,
    },
    { title: text.cell, width: "3.5rem", order: byCell, cell: ({ cell }) => cell },
    {
      title: text.lastActivity,
      width: "minmax(5rem, 1.2fr)",
      order: byActivity,
      cell: ({ activity }) =>
        activity && (
          <span className="clip muted">
            <Time at={activity.time} /> {text.activity[activity.kind]}
          </span>
        ),
    },
    {
      title: common.actions,
      unseenTitle: true,
      width: "calc(3 * var(--control-height) + 16px)",
      cell: (unit) => <UnitActions unit={unit} />,
    },
  ];
}

function Board({ search }: { search: string }) {
  const [filter, setFilter] = useState<Filter>({ search, category: "", organisation: "" });
  const units = useDeferredValue(useList("units"));
  const emergencies = useList("emergencies");
  const { fleet, statusTables } = useCentre(({ fleet, statusTables }) => ({ fleet, statusTables }));
  const inEmergency = useMemo(() => new Set(emergencies.map(({ address }) => address)), [emergencies]);
  const rows = useMemo(() => filtered(units, filter, inEmergency).sort(byAddress), [units, filter, inEmergency]);
  const organisations = [...new Set(units.map(({ organisation }) => organisation))]
    .filter((id) => id !== null)
    .sort((a, b) => a - b)
    .map(String)
    .map((id) => [id, statusTables.get(id)?.name ?? `${text.organisation} ${id}`] as const);
  const nothing = { loading: common.loading, failed: text.failed, ready: text.none }[fleet];
  return (
    <Panel
      flush
      title={text.title}
      className="unit-board"
      tools={
        <>
          <span className="muted figures">{text.shown(formatNumber(rows.length), formatNumber(units.length))}</span>
          <SearchField
            label={text.search}
            value={filter.search}
            onChange={(search) => setFilter({ ...filter, search })}
          />
          <Select
            bare
            label={text.status}
            options={[["", text.anyStatus], ...CATEGORIES.map((id) => [id, text.category[id]] as const)]}
            value={filter.category}
            onChange={(category) => setFilter({ ...filter, category })}
          />
          <Select
            bare
            label={text.organisation}
            options={[["", text.anyOrganisation], ...organisations]}
            value={filter.organisation}
            onChange={(organisation) => setFilter({ ...filter, organisation })}
          />
        </>
      }
    >
      {fleet === "failed" && units.length > 0 && (
        <p role="alert" className="refusal">
          {text.failed}
        </p>
      )}
      <Table
        label={text.title}
        columns={columnsFor(inEmergency)}
        rows={rows}
        rowKey={({ address }) => address}
        tone={({ address }) => (inEmergency.has(address) ? "bad" : undefined)}
        empty={<Empty>{units.length > 0 ? text.noMatch : nothing}</Empty>}
      />
    </Panel>
  );
}

export function UnitsScreen() {
  const address = useParam("address") ?? "";
  return <Board key={address} search={address} />;
}
