import { expect, test } from "vitest";
import type { CentreEvent, Channel } from "../api/types";
import { call, channel } from "./examples";
import { EMPTY, HISTORY_LENGTH, reduce, withHistory } from "./state";

const time = "2030-01-01T00:00:00Z";
const updated = (channel: Channel): CentreEvent => ({ type: "channel.updated", time, channel });

test("a changed channel keeps its place, and a removed one goes", () => {
  const state = [channel("a"), channel("b"), channel("a", { active: true })].map(updated).reduce(reduce, EMPTY);
  expect(state.channels).toEqual([channel("a", { active: true }), channel("b")]);
  expect(reduce(state, { type: "channel.removed", time, id: "a" }).channels).toEqual([channel("b")]);
});

test("each transmission is logged once, even when its talker is named late", () => {
  const unnamed = channel("a", { receiving: true });
  const named = { ...unnamed, talker: { address: "101510001", alias: null } };
  expect([unnamed, named, named, channel("a"), named].map(updated).reduce(reduce, EMPTY).heard).toHaveLength(2);
});

test("a gate changes only in its own network", () => {
  const gate = { id: "1", registered: true, state: "free" } as const;
  const networks = ["north", "south"].map((id) => ({ id, name: id, link: "up" as const, gates: [gate] }));
  const state = reduce(
    { ...EMPTY, networks },
    { type: "gate.updated", time, network: "south", gate: { ...gate, state: "busy" } },
  );
  expect(state.networks.map(({ gates }) => gates.map(({ state }) => state))).toEqual([["free"], ["busy"]]);
});

test("an ended call moves to the history, once", () => {
  const ended = call("1", "ended");
  const state = reduce({ ...EMPTY, calls: [call("1", "connected")] }, { type: "call.updated", time, call: ended });
  expect(withHistory(state, [ended, call("2", "ringing")])).toMatchObject({ calls: [], history: [ended] });
});

test("the history keeps only the newest calls", () => {
  const calls = Array.from({ length: 50 }, (_, n) => call(String(n), "ended", new Date(n * 1000).toISOString()));
  expect(withHistory(EMPTY, calls).history).toEqual(calls.toReversed().slice(0, HISTORY_LENGTH));
});

test("an unknown event changes nothing", () => {
  expect(reduce(EMPTY, { type: "unknown", time } as unknown as CentreEvent)).toBe(EMPTY);
});
