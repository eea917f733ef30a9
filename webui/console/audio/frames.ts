/** The position socket's audio: a 32-bit counter, then 20 ms of 16-bit samples, little-endian. */

export const RATE = 8000;
export const FRAME_SAMPLES = 160;
const HEADER_BYTES = 4;
const FULL_SCALE = 32767;
/** Unselected channels play 8 dB below the selected one. */
const UNSELECTED_GAIN = 0.4;

export function encodeFrame(counter: number, samples: Float32Array): ArrayBuffer {
  const view = new DataView(new ArrayBuffer(HEADER_BYTES + samples.length * 2));
  view.setUint32(0, counter, true);
  samples.forEach((sample, index) => {
    view.setInt16(HEADER_BYTES + index * 2, Math.round(Math.max(-1, Math.min(1, sample)) * FULL_SCALE), true);
  });
  return view.buffer;
}

/** Mixes the selected (left) and unselected (right) sides, so that one earpiece misses nothing. */
export function decodeFrame(bytes: ArrayBuffer): Float32Array | null {
  if (bytes.byteLength !== HEADER_BYTES + FRAME_SAMPLES * 4) return null;
  const view = new DataView(bytes, HEADER_BYTES);
  return Float32Array.from(
    { length: FRAME_SAMPLES },
    (_, index) => (view.getInt16(index * 4, true) + UNSELECTED_GAIN * view.getInt16(index * 4 + 2, true)) / FULL_SCALE,
  );
}

export const peak = (samples: Float32Array) => samples.reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);
