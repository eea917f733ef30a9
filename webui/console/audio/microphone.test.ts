import { expect, test, vi } from "vitest";
import { Microphone } from "./microphone";

test("the default microphone is opened again when the headset comes back, and not otherwise", async () => {
  const getUserMedia = vi.fn(() => Promise.resolve({ active: true, getTracks: () => [] }));
  vi.stubGlobal("navigator", { mediaDevices: { getUserMedia } });
  const microphone = new Microphone(vi.fn(), vi.fn());
  const opened = [];
  for (const systemDefault of [undefined, "built-in", "built-in", "headset"]) {
    await microphone.open("", systemDefault);
    opened.push(getUserMedia.mock.calls.length);
  }
  expect(opened).toEqual([1, 1, 1, 2]);
});
