/** The position socket's audio: a 32-bit counter, then 20 ms of 16-bit samples, little-endian. */

export const RATE = 8000;
export const FRAME_SAMPLES = 160;
/** Speech from just before a release is still on its way from the microphone for this long. */
export const TAIL_MS = 150;
const HEADER_BYTES = 4;
const FULL_SCALE = 32767;
/** Where both share a device, unselected channels play 8 dB below the selected ones. */
const UNSELECTED_GAIN = 0.4;

export interface Sides {
  selected: Float32Array;
  rest: Float32Array;
}

export function writeSamples(view: DataView, offset: number, samples: Float32Array) {
  samples.forEach((sample, index) => {
    view.setInt16(offset + index * 2, Math.round(Math.max(-1, Math.min(1, sample)) * FULL_SCALE), true);
  });
}

export function encodeFrame(counter: number, samples: Float32Array): ArrayBuffer {
  const view = new DataView(new ArrayBuffer(HEADER_BYTES + samples.length * 2));
  view.setUint32(0, counter, true);
  writeSamples(view, HEADER_BYTES, samples);
  return view.buffer;
}

export function decodeFrame(bytes: ArrayBuffer): Sides | null {
  if (bytes.byteLength !== HEADER_BYTES + FRAME_SAMPLES * 4) return null;
  const view = new DataView(bytes, HEADER_BYTES);
  const side = (offset: number) =>
    new Float32Array(FRAME_SAMPLES).map((_, index) => view.getInt16(index * 4 + offset, true) / FULL_SCALE);
  return { selected: side(0), rest: side(2) };
}

/** Both sides in one, so that a single earpiece misses nothing. */
export const together = ({ selected, rest }: Sides) =>
  selected.map((sample, index) => sample + UNSELECTED_GAIN * (rest[index] ?? 0));

export const peak = (samples: Float32Array) => samples.reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);

export const peakDb = (samples: Float32Array) => 20 * Math.log10(peak(samples));
