import { expect, test } from "vitest";
import { call, channel } from "../centre/examples";
import { type CentreState, EMPTY } from "../centre/state";
import { requestsBetween, resolve, SILENT, withoutEnded } from "./routing";

function centre(gateCount: number): CentreState {
  const gates = Array.from({ length: gateCount }, (_, n) => ({
    id: String(n),
    registered: true,
    state: "free" as const,
  }));
  const channels = ["a", "b", "c", "d"].map((id) => channel(id));
  return { ...EMPTY, channels, networks: [{ id: "main", name: "Main", link: "up", gates }] };
}

test("a newcomer hears the first groups, and gates stay free for private calls", () => {
  const newcomer = { groups: null, calls: SILENT };
  expect(resolve(newcomer, centre(8))).toEqual({ listening: ["a", "b", "c"], selected: "a" });
  expect(resolve(newcomer, centre(3)).listening).toEqual(["a"]);
});

test("a newcomer's choice does not move when another kind of channel appears", () => {
  const channels = [channel("sos", { kind: "emergency" }), channel("all", { kind: "broadcast" }), channel("a")];
  expect(resolve({ groups: null, calls: SILENT }, { ...centre(8), channels }).listening).toEqual(["a"]);
});

test("a call holds the selection while it lasts", () => {
  const choices = { groups: { listening: ["b", "gone"], selected: "b" }, calls: { listening: ["1"], selected: "1" } };
  expect(resolve(choices, { ...centre(8), calls: [call("1", "connected")] }).selected).toBe("1");
  expect(resolve(choices, centre(8))).toEqual({ listening: ["b"], selected: "b" });
});

test("only differences are sent", () => {
  expect(requestsBetween({ listening: ["a", "b"], selected: "a" }, { listening: ["b", "c"], selected: null })).toEqual([
    { type: "monitor", channel: "c", on: true },
    { type: "select", channels: [] },
    { type: "monitor", channel: "a", on: false },
  ]);
});

test("an ended call is not un-monitored, so its last words still play", () => {
  const sent = withoutEnded({ listening: ["a", "ended"], selected: "ended" }, centre(8));
  expect(requestsBetween(sent, { listening: ["a"], selected: "a" })).toEqual([{ type: "select", channels: ["a"] }]);
});
