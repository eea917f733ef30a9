import { expect, test } from "vitest";
import type { CentreEvent, Emergency, Gate, Network } from "../api/types";
import { call, channel } from "./examples";
import { changesBy, EMPTY, fromSnapshot, type Tables } from "./state";

const after = (tables: Tables, ...events: object[]) => ({ ...tables, ...changesBy(events as CentreEvent[], tables) });
const holding = (snapshot: Parameters<typeof fromSnapshot>[0]) => ({ ...EMPTY, ...fromSnapshot(snapshot) });

test("an event replaces one object in its place, and leaves every other object and table as it was", () => {
  const before = holding({ channels: [channel("a"), channel("b")] });
  const now = after(before, { type: "channel.updated", channel: channel("a", { active: true }) });
  expect([...now.channels.values()]).toEqual([channel("a", { active: true }), channel("b")]);
  expect(now.channels.get("b")).toBe(before.channels.get("b"));
  expect(now.calls).toBe(before.calls);
  expect(before.channels.get("a")).toEqual(channel("a"));
});

test.each([
  ["channel", "channels"],
  ["callback", "callbacks"],
  ["patch", "patches"],
  ["forward", "forwards"],
  ["position", "positions"],
  ["intercom", "intercoms"],
  ["alarm", "alarms"],
] as const)("a %s comes and goes", (kind, table) => {
  const added = after(EMPTY, { type: `${kind}.updated`, [kind]: { id: "1" } });
  expect([...added[table].keys()]).toEqual(["1"]);
  expect(after(added, { type: `${kind}.removed`, id: "1" })).toEqual(EMPTY);
});

test("two gates that change in one batch both change, and only in their own network", () => {
  const gate = (id: string, state: Gate["state"]) => ({ id, state }) as Gate;
  const networks = ["north", "south"].map((id) => ({ id, gates: [gate("1", "free"), gate("2", "free")] }) as Network);
  const events = ["1", "2"].map((id) => ({ type: "gate.updated", network: "south", gate: gate(id, "busy") }));
  const states = [...after(holding({ networks }), ...events).networks.values()].map(({ gates }) =>
    gates.map(({ state }) => state),
  );
  expect(states).toEqual([
    ["free", "free"],
    ["busy", "busy"],
  ]);
});

test("ended calls and closed emergencies are not kept", () => {
  const open = holding({
    calls: [call("1", "connected")],
    emergencies: ["1", "2", "3"].map((id) => ({ id }) as Emergency),
  });
  const now = after(
    open,
    { type: "call.updated", call: call("1", "ended") },
    ...["refused", "cleared", "active"].map((state, index) => ({
      type: "emergency.updated",
      emergency: { id: String(index + 1), state },
    })),
  );
  expect([now.calls.size, [...now.emergencies.keys()]]).toEqual([0, ["3"]]);
});

test("an unknown event changes nothing", () => {
  expect(changesBy([{ type: "unknown" } as unknown as CentreEvent], EMPTY)).toEqual({});
});
