import { describe, expect, test } from "vitest";
import { Resampler } from "./resampler";

/** One second of a sine, converted in blocks as the audio thread does. */
function convert(hertz: number, from: number, to: number) {
  const input = Float32Array.from({ length: from }, (_, index) => Math.sin((2 * Math.PI * hertz * index) / from));
  const output: number[] = [];
  const resampler = new Resampler(from, to, (sample) => output.push(sample));
  for (let at = 0; at < from; at += 128) resampler.push(input.subarray(at, at + 128));
  return output;
}

/** Over half a second, clear of the filter's start. */
function amplitude(samples: number[], hertz: number, rate: number) {
  const part = samples.slice(rate / 4, (rate * 3) / 4);
  const along = (wave: (x: number) => number) =>
    part.reduce((sum, sample, index) => sum + sample * wave((2 * Math.PI * hertz * index) / rate), 0);
  return (2 * Math.hypot(along(Math.sin), along(Math.cos))) / part.length;
}

describe.each([16_000, 44_100, 48_000, 96_000])("a %i Hz device", (rate) => {
  test.each([300, 1000, 3200])("keeps the pitch, level and speed of %i Hz both ways", (hertz) => {
    for (const [from, to] of [
      [rate, 8000],
      [8000, rate],
    ] as const) {
      const output = convert(hertz, from, to);
      expect(amplitude(output, hertz, to)).toBeCloseTo(1, 1);
      expect(output.length / to).toBeCloseTo(1, 2);
    }
  });

  test("folds no hiss into speech", () => {
    expect(amplitude(convert(5000, rate, 8000), 3000, 8000)).toBeLessThan(0.002);
  });

  test("plays no image above the speech band", () => {
    expect(amplitude(convert(3000, 8000, rate), 5000, rate)).toBeLessThan(0.002);
  });
});
