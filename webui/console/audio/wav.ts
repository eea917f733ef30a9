import { FRAME_SAMPLES, RATE, writeSamples } from "./frames";

const HEADER_BYTES = 44;

/** Frames as an 8 kHz, 16-bit mono WAV. */
export function encodeWav(frames: Float32Array[]) {
  const dataBytes = frames.length * FRAME_SAMPLES * 2;
  const bytes = new Uint8Array(HEADER_BYTES + dataBytes);
  const view = new DataView(bytes.buffer);
  bytes.set(new TextEncoder().encode("RIFF....WAVEfmt ....................data"));
  view.setUint32(4, bytes.length - 8, true);
  view.setUint32(16, 16, true);
  view.setUint16(20, 1, true); // PCM
  view.setUint16(22, 1, true); // Mono
  view.setUint32(24, RATE, true);
  view.setUint32(28, RATE * 2, true);
  view.setUint16(32, 2, true);
  view.setUint16(34, 16, true);
  view.setUint32(40, dataBytes, true);
  frames.forEach((frame, index) => writeSamples(view, HEADER_BYTES + index * FRAME_SAMPLES * 2, frame));
  return new Blob([bytes], { type: "audio/wav" });
}
