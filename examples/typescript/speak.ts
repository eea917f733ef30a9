/** Speaks a WAV onto a talkgroup: speak CHANNEL FILE */

import { once } from "node:events";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

import { api, token, type Schemas } from "./centre.js";

const FRAME_BYTES = 320;
const FRAME_MS = 20;

function samplesOf(wav: Buffer): Buffer {
  const chunks = new Map<string, Buffer>();
  for (let at = 12; at + 8 <= wav.length;) {
    const size = wav.readUInt32LE(at + 4);
    chunks.set(wav.toString("latin1", at, at + 4), wav.subarray(at + 8, at + 8 + size));
    at += 8 + size + (size % 2);
  }
  const [format, samples] = [chunks.get("fmt "), chunks.get("data")];
  if (!samples || format?.readUInt32LE(4) !== 8000 || format.readUInt16LE(14) !== 16 || format.readUInt16LE(2) !== 1) {
    throw new Error("the WAV must be 8 kHz, 16-bit and mono");
  }
  return samples;
}

const [channel = "", file = ""] = process.argv.slice(2);
const speech = samplesOf(readFileSync(file));

const socket = new WebSocket(`${api().replace("http", "ws")}/position`, ["r6dc", `bearer.${token}`]);
const send = (request: Schemas["PositionRequest"]) => {
  socket.send(JSON.stringify(request));
};
const floor = new EventTarget();
socket.onmessage = ({ data }) => {
  if (typeof data !== "string") return;
  const notice = JSON.parse(data) as Schemas["PositionNotice"];
  if (notice.type === "error") throw new Error(notice.detail);
  if (notice.type !== "floor") return;
  if (notice.reason) throw new Error(notice.reason);
  floor.dispatchEvent(new Event(notice.state));
};
socket.onclose = () => {
  throw new Error("the centre closed the socket");
};

await once(socket, "open");
send({ type: "ptt", channel, on: true });
await once(floor, "granted");
const start = performance.now();
for (let count = 0; count * FRAME_BYTES < speech.length; count++) {
  const frame = Buffer.alloc(4 + FRAME_BYTES);
  frame.writeUInt32LE(count);
  speech.copy(frame, 4, count * FRAME_BYTES);
  await sleep(Math.max(0, start + count * FRAME_MS - performance.now()));
  socket.send(frame);
}
send({ type: "ptt", channel, on: false });
// The last words are still on their way until then.
await once(floor, "released");
socket.onclose = null;
socket.close();
