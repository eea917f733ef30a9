/** Measures the console with 200 tiles and 5,000 units, under invented traffic. It judges nothing: `npm run bench`. */
import type { ServerResponse } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { type CDPSession, expect, type Page } from "@playwright/test";
import type { Channel, Snapshot, Unit } from "../../webui/console/api/types";
import { openScreen, screenshots, signIn } from "./support/console";
import { test } from "./support/fixtures";
import { startProxy } from "./support/proxy";

const TILES = 200;
const UNITS = 5000;
const EVENTS_PER_SECOND = 50;
const SECONDS = 10;
const ROUNDS = 4;
const EVENTS_PER_ROUND = 20_000;

const CATEGORIES = ["available", "en_route", "on_scene", "busy"] as const;

function unit(n: number): Unit {
  const index = n % UNITS;
  const category = CATEGORIES[(n + Math.floor(n / UNITS)) % CATEGORIES.length] ?? "other";
  const status: Unit["status"] = { code: 1, label: category, category, time: new Date().toISOString() };
  return {
    address: String(101_520_000 + index),
    alias: `Unit ${index}`,
    organisation: 1,
    status,
    cell: null,
    activity: null,
  };
}

/** Stands in for the centre's state, units and events. Everything else is the demo's. */
function inventTraffic(real: Snapshot) {
  const invented = Array.from({ length: TILES - real.channels.length }, (_, n) => ({
    ...(real.channels[0] as Channel),
    id: `main-tg-${1000 + n}`,
    name: `Group ${n}`,
    group: 1000 + n,
  }));
  const units = Array.from({ length: UNITS }, (_, n) => unit(n));
  const answers: Record<string, object> = {
    state: { ...real, channels: [...real.channels, ...invented] },
    units: { items: units, next: null },
    directory: { items: units, next: null },
  };
  let stream: ServerResponse | undefined;
  let sent = 0;
  const heartbeat = setInterval(() => stream?.write(":\n\n"), 500);

  /** Every other event is a unit's status; the rest start or end a transmission. */
  function next() {
    const n = Math.floor(sent++ / 2);
    if (sent % 2 === 0) return { type: "unit.updated", unit: unit(n * 37) };
    const receiving = Math.floor(n / invented.length) % 2 === 0;
    const { address, alias } = unit(n);
    const traffic = { receiving, active: receiving, talker: receiving ? { address, alias } : null };
    return { type: "channel.updated", channel: { ...invented[n % invented.length], ...traffic } };
  }

  return {
    intercept: (path: string, response: ServerResponse) => {
      const name = /^\/api\/v1\/(\w+)(\?|$)/.exec(path)?.[1] ?? "";
      if (name === "events") (stream = response).writeHead(200, { "content-type": "text/event-stream" }).write(":\n\n");
      else if (name in answers)
        response.setHeader("content-type", "application/json").end(JSON.stringify(answers[name]));
      return response.headersSent;
    },
    send(count: number) {
      const time = new Date().toISOString();
      stream?.write(Array.from({ length: count }, () => `data: ${JSON.stringify({ ...next(), time })}\n\n`).join(""));
    },
    stop: () => clearInterval(heartbeat),
  };
}

async function metrics(browser: CDPSession) {
  const { metrics } = await browser.send("Performance.getMetrics");
  return (name: string) => metrics.find((metric) => metric.name === name)?.value ?? NaN;
}

const frameGaps = (page: Page) =>
  page.evaluate(async (seconds) => {
    const times = [await new Promise<number>(requestAnimationFrame)];
    const end = performance.now() + seconds * 1000;
    while (performance.now() < end) times.push(await new Promise<number>(requestAnimationFrame));
    return times
      .slice(1)
      .map((time, index) => time - (times[index] ?? 0))
      .sort((a, b) => a - b);
  }, SECONDS);

test("200 tiles and 5,000 units", async ({ page, demo, context }) => {
  test.setTimeout(180_000);
  const traffic = inventTraffic(await demo.state());
  const proxy = await startProxy(demo.url, "", traffic.intercept);
  const browser = await context.newCDPSession(page);
  await browser.send("Performance.enable", { timeDomain: "threadTicks" });
  await page.setViewportSize({ width: 1920, height: 1080 });
  await signIn(page, demo, { url: proxy.url });
  await expect((await openScreen(page, "Dispatch")).getByRole("article")).toHaveCount(TILES);

  const smoothness: Record<string, object> = {};
  for (const screen of ["Dispatch", "Units"]) {
    await openScreen(page, screen);
    await sleep(1000);
    const before = await metrics(browser);
    const sending = setInterval(() => traffic.send(1), 1000 / EVENTS_PER_SECOND);
    const gaps = await frameGaps(page);
    clearInterval(sending);
    const busy = (await metrics(browser))("TaskDuration") - before("TaskDuration");
    const gap = (share: number) => Math.round(gaps[Math.floor((gaps.length - 1) * share)] ?? NaN);
    smoothness[screen] = {
      "frames/s": Math.round(gaps.length / SECONDS),
      "median ms": gap(0.5),
      "p99 ms": gap(0.99),
      "main thread %": Math.round((100 * busy) / SECONDS),
    };
    await screenshots(page, `scale-${screen}`);
  }
  console.table(smoothness);

  const memory = [];
  for (let round = 1; round <= ROUNDS; round++) {
    for (const screen of ["Units", "Dispatch"]) {
      await openScreen(page, screen);
      for (let sent = 0; sent < EVENTS_PER_ROUND / 2; sent += 1000) {
        traffic.send(1000);
        await page.evaluate(() => new Promise((resolve) => requestIdleCallback(resolve, { timeout: 1000 })));
      }
    }
    await sleep(2000);
    await browser.send("HeapProfiler.collectGarbage");
    const now = await metrics(browser);
    memory.push({
      events: round * EVENTS_PER_ROUND,
      "heap MB": Math.round(now("JSHeapUsedSize") / 1e5) / 10,
      nodes: now("Nodes"),
      listeners: now("JSEventListeners"),
    });
  }
  console.table(memory);
  traffic.stop();
  proxy.close();
});
