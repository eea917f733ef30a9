import type { Schemas } from "../api/types";

export type Entry = Schemas["TraceEntry"];

export type Arrow = Extract<Entry, { type: "message" }> & {
  number: number;
  /** The gate and the call reference, which together name one transaction. */
  call: string | null;
};

const KEPT = 2000;

export interface Chart {
  arrows: Arrow[];
  missed: number;
}

const referenceIn = (fields: unknown) =>
  typeof fields === "object" && fields !== null && "reference" in fields && typeof fields.reference === "number"
    ? fields.reference
    : null;

export function extend(chart: Chart, entries: Entry[]): Chart {
  const arrows = [...chart.arrows];
  let { missed } = chart;
  for (const entry of entries) {
    if (entry.type === "missed") {
      missed += entry.count;
      continue;
    }
    const reference = referenceIn(entry.fields);
    const call = reference === null || entry.gate === null ? null : `${entry.gate}/${reference}`;
    // A request has no reference yet: the DAC gives it in the answer.
    const request = arrows.findLastIndex(({ gate, network }) => gate === entry.gate && network === entry.network);
    const asked = arrows[request];
    if (entry.message === "DAC_CALL_REFERENCE" && asked?.direction === "out" && asked.call === null) {
      arrows[request] = { ...asked, call };
    }
    arrows.push({ ...entry, call, number: (arrows.at(-1)?.number ?? 0) + 1 });
  }
  return { arrows: arrows.slice(-KEPT), missed };
}
