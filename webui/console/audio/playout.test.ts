import { expect, test } from "vitest";
import { Playout } from "./playout";

/** Runs 20 ms ticks; `arrived` says how many frames have come by each. Frames hold their number. */
function run(ticks: number, arrived: (tick: number) => number) {
  const playout = new Playout();
  const played: (number | undefined)[] = [];
  let deepest = 0;
  for (let tick = 0, sent = 0; tick < ticks; tick++) {
    while (sent < arrived(tick)) playout.push(Float32Array.of(sent++));
    deepest = Math.max(deepest, playout.depth);
    played.push(playout.pull()?.[0]);
  }
  return { played, deepest, depth: playout.depth };
}

test.each([1, 2, 500])("a transmission of %i frames plays whole and in order", (frames) => {
  const { played } = run(frames + 10, (tick) => Math.min(tick + 1, frames));
  expect(played.filter((frame) => frame !== undefined)).toEqual([...Array(frames).keys()]);
});

test("frames that come in bursts play without gaps", () => {
  const { played } = run(200, (tick) => tick - (tick % 7));
  expect(played.slice(50)).not.toContain(undefined);
});

test("delay is bounded in a stall, and normal again within five seconds", () => {
  const stalled = (tick: number) => (tick > 100 && tick < 250 ? 100 : tick);
  const { deepest, depth } = run(500, stalled);
  expect(deepest).toBeLessThanOrEqual(30);
  expect(depth).toBeLessThanOrEqual(run(100, stalled).depth + 1);
});

// An hour at 1,000 ppm drifts further than twelve hours at the 80 ppm of two poor crystals.
test.each([0.999, 1.001])("delay stays within 50 ms for a shift when the sender's clock runs at %f", (speed) => {
  const arrived = (tick: number) => Math.floor(tick * speed);
  const start = run(100, arrived).depth;
  expect(run(180_000, arrived).deepest - 1 - start).toBeLessThanOrEqual(2);
});
