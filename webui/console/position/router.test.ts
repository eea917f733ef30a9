import { expect, test } from "vitest";
import { createStore } from "zustand";
import type { Call, Channel, Network } from "../api/types";
import type { CentreState } from "../centre/centre";
import { EMPTY, tableOf } from "../centre/state";
import type { PositionRequest } from "./messages";
import { Router } from "./router";
import { parseRouting, type Routing, SILENT } from "./routing";

const table = <Item extends { id: string }>(...items: Partial<Item>[]) => tableOf(items as Item[], ({ id }) => id);
const group = (id: string, available = true) => ({ id, kind: "talkgroup", available }) as const;

function position(kept: Routing | null = { ...SILENT, listening: ["a"], selected: ["a"] }, gates = 8) {
  const centre = createStore<CentreState>(() => ({
    ...EMPTY,
    link: "up",
    epoch: 1,
    fleet: "ready",
    networks: table<Network>({ id: "main", gates: Array<Network["gates"][number]>(gates).fill({} as never) }),
    channels: table<Channel>({ id: "sos", kind: "emergency" }, ...["a", "b", "c", "d"].map((id) => group(id))),
  }));
  const sent: PositionRequest[] = [];
  const router = new Router({
    centre,
    kept: { get: () => kept, set: (it) => (kept = it) },
    send: (it) => sent.push(it),
  });
  router.setConnected(true);
  sent.length = 0;
  const calls = (...ids: string[]) => centre.setState({ calls: table<Call>(...ids.map((id) => ({ id }))) });
  return { centre, router, sent, calls, kept: () => kept, selected: () => router.state.getState().selected };
}

test("a newcomer hears the first groups, and gates stay free for private calls", () => {
  expect(position(null).router.state.getState()).toMatchObject({ listening: ["a", "b", "c"], selected: ["a"] });
  expect(position(null, 3).router.state.getState().listening).toEqual(["a"]);
});

test("a call holds the selection while it lasts, and its last words are not cut", () => {
  const { router, sent, calls, selected, kept } = position();
  router.select("1");
  calls("1");
  expect(selected()).toEqual(["1"]);
  sent.length = 0;
  calls();
  expect(sent).toEqual([{ type: "select", channels: ["a"] }]);
  expect(kept()?.listening).toEqual(["a"]);
  calls("1");
  expect(selected()).toEqual(["a"]);
});

test.each(["before", "after"])("an open channel told of %s its set-up's answer gives the selection back", (told) => {
  const { centre, router, selected } = position();
  const tell = (...others: Partial<Channel>[]) => centre.setState({ channels: table<Channel>(group("a"), ...others) });
  const channel = { id: "oc", kind: "open_channel" } as const;
  if (told === "before") tell(channel);
  router.selectWhileItLasts("oc");
  tell(channel);
  expect(selected()).toEqual(["oc"]);
  tell();
  expect(selected()).toEqual(["a"]);
  tell(channel);
  expect(selected()).toEqual(["a"]);
});

test("a multi-selection loses a channel that is no longer listened to", () => {
  const { router, selected } = position();
  for (const id of ["b", "sos", "c", "c"]) router.toggle(id);
  router.listen("b", false);
  expect(selected()).toEqual(["a", "sos"]);
});

test("a new socket gets the mutes first, then the channels", () => {
  const { router, sent } = position();
  router.setConnected(false);
  router.setVolume("a", { muted: true });
  router.setConnected(true);
  expect(sent).toEqual([
    { type: "volume", channel: "a", gain_db: 0, muted: true },
    { type: "monitor", channel: "a", on: true },
    { type: "select", channels: ["a"] },
  ]);
});

test("a channel that was unavailable is asked for again", () => {
  const { centre, sent } = position();
  for (const available of [false, true]) centre.setState({ channels: table<Channel>(group("a", available)) });
  expect(sent.map(({ type }) => type)).toEqual(["monitor", "select"]);
});

test("damaged stored choices give usable ones", () => {
  expect([undefined, 7, "x", { listening: 1 }].map(parseRouting)).toEqual([null, null, null, null]);
  expect(parseRouting({ listening: ["a", 1, "a"], volumes: { a: { gainDb: 99 }, b: null } })).toEqual({
    listening: ["a"],
    selected: [],
    volumes: { a: { gainDb: 12, muted: false }, b: { gainDb: 0, muted: false } },
  });
});
