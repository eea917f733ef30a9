import { expect, test } from "vitest";
import { type Entry, extend } from "./chart";

const sent = (message: string, gate: string, fields: object): Entry => ({
  type: "message",
  direction: message.startsWith("DCS") ? "out" : "in",
  network: "main",
  time: "2030-01-01T12:00:00Z",
  message,
  gate,
  fields,
});

test("a request joins the call that its answer names, and the chart stays bounded", () => {
  const chart = extend({ arrows: [], missed: 0 }, [
    sent("DCS_OUTGOING_SETUP", "1", {}),
    sent("DCS_STATUS_REQ", "2", {}),
    { type: "missed", count: 3 },
    sent("DAC_CALL_REFERENCE", "1", { reference: 7 }),
  ]);
  expect([chart.arrows.map(({ call }) => call), chart.missed]).toEqual([["1/7", null, "1/7"], 3]);
  const long = extend(chart, Array<Entry>(3000).fill(sent("DAC_END", "1", {})));
  expect([long.arrows.length, long.arrows.at(-1)?.number]).toEqual([2000, 3003]);
});
