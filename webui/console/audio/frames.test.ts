import { expect, test } from "vitest";
import { decodeFrame, encodeFrame, together } from "./frames";

test("a frame is little-endian, and loud speech clips instead of wrapping", () => {
  const bytes = new Uint8Array(encodeFrame(0x0102, Float32Array.of(2, -2)));
  expect([...bytes]).toEqual([2, 1, 0, 0, 0xff, 0x7f, 0x01, 0x80]);
});

test("both sides are heard, the selected one louder", () => {
  const stereo = new Int16Array(2 + 320);
  stereo.set([16384, 0, 0, 16384], 2);
  const sides = decodeFrame(stereo.buffer);
  const [selected, unselected] = sides ? together(sides) : [];
  expect(selected).toBeCloseTo(0.5);
  expect(unselected).toBeCloseTo(0.2);
});

test("a frame of the wrong size is dropped", () => {
  expect(decodeFrame(new ArrayBuffer(3))).toBeNull();
});
