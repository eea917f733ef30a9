import { afterEach, expect, test, vi } from "vitest";

vi.stubGlobal("document", { baseURI: "http://centre.test/" });
const { centre, followCentre, onEvent } = await import("./centre");

let running: AbortController;
afterEach(() => running.abort());

/** A centre whose answers to `/units` and whose events the test gives. */
function connect(units: () => Promise<object[]>) {
  let stream: ReadableStreamDefaultController<Uint8Array> | undefined;
  vi.stubGlobal("fetch", async ({ url }: Request) => {
    const path = new URL(url).pathname.replace("/api/v1/", "");
    if (path === "events") return new Response(new ReadableStream({ start: (opened) => (stream = opened) }));
    return Response.json(path === "state" ? { seq: 1 } : { items: path === "units" ? await units() : [], next: null });
  });
  running = new AbortController();
  void followCentre(running.signal);
  return async (event: object) => {
    await vi.waitUntil(() => stream);
    stream?.enqueue(new TextEncoder().encode(`data: ${JSON.stringify(event)}\n\n`));
  };
}

const aliases = () => [...centre.getState().units.values()].map(({ alias }) => alias);

test("an event that overtakes the reading of the units is not undone by it", async () => {
  const overtaken = new Promise((resolve) => onEvent(resolve));
  const send = connect(() =>
    overtaken.then(() => [
      { address: "1", alias: "old" },
      { address: "2", alias: "other" },
    ]),
  );
  await send({ type: "unit.updated", unit: { address: "1", alias: "new" } });
  await expect.poll(aliases).toEqual(["new", "other"]);
});

test.each(["unit.replaced", "resync"])("the units are read again after %s", async (type) => {
  let alias = "before";
  const send = connect(() => Promise.resolve([{ address: "1", alias }]));
  await expect.poll(aliases).toEqual(["before"]);
  alias = "after";
  await send({ type });
  await expect.poll(aliases).toEqual(["after"]);
});

test("a listener that fails neither breaks the link nor keeps an event from the others", async () => {
  const reported = vi.fn();
  vi.stubGlobal("reportError", reported);
  const send = connect(() => Promise.resolve([]));
  const stop = onEvent(() => {
    throw new Error("broken");
  });
  const heard = new Promise((resolve) => onEvent(resolve));
  await send({ type: "alarm.removed", id: "1" });
  await heard;
  stop();
  expect([centre.getState().link, reported.mock.calls.length]).toEqual(["up", 1]);
});
