/** Recognises a clip in a recording. The vocoder keeps the spectrum's course, but not the waveform. */
import { readFileSync } from "node:fs";
import path from "node:path";

export const RATE = 8000;
export const REPOSITORY = path.resolve(__dirname, "../../..");

const HOP = 80;
const WINDOW = 256;
const BAND_EDGES_HZ = [200, 400, 650, 950, 1300, 1750, 2300, 3200];
/** Pieces are sought one by one, so a looping microphone or a scheduling gap does not spoil a match. */
const PIECE_HOPS = 80;
/** Anything 40 dB below the loudest band counts as silence. */
const FLOOR = 1e-4;

export interface Clip {
  file: string;
  wav: Buffer;
  samples: number[];
  seconds: number;
}

/** The samples of an 8 kHz, 16-bit mono WAV. */
export function samplesOf(wav: Buffer) {
  const data = wav.subarray(wav.indexOf("data") + 8);
  return Array.from({ length: data.length / 2 }, (_, index) => data.readInt16LE(index * 2) / 32768);
}

export function clip(name: string): Clip {
  const file = path.join(REPOSITORY, "swmi/clips", `${name}.wav`);
  const wav = readFileSync(file);
  const samples = samplesOf(wav);
  return { file, wav, samples, seconds: samples.length / RATE };
}

const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);

/** Goertzel's algorithm. */
function power(frame: number[], hertz: number) {
  const coefficient = 2 * Math.cos((2 * Math.PI * hertz) / RATE);
  let last = 0;
  let before = 0;
  for (const sample of frame) {
    const next = sample + coefficient * last - before;
    before = last;
    last = next;
  }
  return last * last + before * before - coefficient * last * before;
}

/** For each band, its level every 10 ms. */
function spectrogram(samples: number[]) {
  const frames = Array.from({ length: Math.max(0, (samples.length - WINDOW) / HOP) }, (_, hop) =>
    samples.slice(hop * HOP, hop * HOP + WINDOW).map((sample, n) => sample * Math.sin((Math.PI * n) / WINDOW) ** 2),
  );
  const bands = BAND_EDGES_HZ.slice(1).map((high, band) => {
    const low = BAND_EDGES_HZ[band] ?? 0;
    const lines = Array.from({ length: (high - low) / 50 }, (_, line) => low + line * 50);
    return frames.map((frame) => sum(lines.map((hertz) => power(frame, hertz))));
  });
  const floor = Math.max(1e-9, ...bands.map((band) => Math.max(...band))) * FLOOR;
  return bands.map((band) => band.map((level) => Math.log(level + floor)));
}

/** The piece that starts at `hop`, as a unit vector with each band's mean removed. */
function piece(bands: number[][], hop: number) {
  const values = bands.flatMap((band) => {
    const levels = band.slice(hop, hop + PIECE_HOPS);
    const mean = sum(levels) / PIECE_HOPS;
    return levels.map((level) => level - mean);
  });
  const length = Math.hypot(...values) + 1e-6;
  return values.map((value) => value / length);
}

function pieces(samples: number[], step: number) {
  const bands = spectrogram(samples);
  const count = Math.max(0, Math.floor(((bands[0]?.length ?? 0) - PIECE_HOPS) / step) + 1);
  return Array.from({ length: count }, (_, index) => piece(bands, index * step));
}

/** For each clip, from 0 to 1: how well its pieces are found in the recording. */
export function likeness(recording: number[], clips: Clip[]) {
  const candidates = pieces(recording, 1);
  const correlation = (a: number[], b: number[]) => a.reduce((total, value, n) => total + value * (b[n] ?? 0), 0);
  return clips.map(({ samples }) => {
    const best = pieces(samples, PIECE_HOPS / 2).map((wanted) =>
      Math.max(0, ...candidates.map((found) => correlation(wanted, found))),
    );
    return sum(best) / best.length;
  });
}

/** From the first audible sample to the last. */
export function trimmed(samples: number[], threshold: number) {
  const audible = (sample: number) => Math.abs(sample) > threshold;
  return samples.slice(Math.max(0, samples.findIndex(audible)), samples.findLastIndex(audible) + 1);
}
