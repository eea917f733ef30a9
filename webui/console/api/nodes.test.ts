import { expect, test, vi } from "vitest";
import { Nodes } from "./nodes";

const [A, B] = ["https://a.test/dispatch", "https://b.test"];
vi.stubGlobal("document", { baseURI: `${A}/#/units` });

test("the console waits for a node to become active, though the other never answers, and comes back too", async () => {
  vi.useFakeTimers();
  const says = new Map([[`${B}/healthz`, "standby"]]);
  vi.stubGlobal("fetch", (url: string) => {
    const status = says.get(url);
    return status ? Promise.resolve({ json: () => Promise.resolve({ status }) }) : new Promise(() => undefined);
  });
  const nodes = new Nodes();
  nodes.learn({ peer: B, token: "first" });
  const { left } = nodes;
  const found = vi.fn();
  void nodes.findActive().then(found);
  await vi.advanceTimersByTimeAsync(60_000);
  expect([found.mock.calls.length, nodes.token, left.aborted]).toEqual([0, null, false]);

  says.set(`${B}/healthz`, "ok");
  await vi.advanceTimersByTimeAsync(1000);
  expect([found.mock.calls.length, nodes.token, left.aborted]).toEqual([1, "first", true]);
  expect(nodes.resolve(`${A}/api/v1/state`)).toBe(`${B}/api/v1/state`);

  nodes.learn({ peer: A, token: "second" });
  says.set(`${A}/healthz`, "ok").set(`${B}/healthz`, "standby");
  await nodes.findActive();
  expect([nodes.resolve(`${A}/api/v1/state`), nodes.token]).toEqual([`${A}/api/v1/state`, "second"]);

  says.set(`${A}/healthz`, "standby").set(`${B}/healthz`, "ok");
  await nodes.findActive();
  expect(nodes.isAway).toBe(true);
});
