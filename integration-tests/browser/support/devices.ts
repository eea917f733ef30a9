/** Hooks into the page's audio devices, from outside the console's code. */
import type { Page } from "@playwright/test";
import { RATE } from "./speech";

type PedalState = "up" | "down" | "unplugged";

declare global {
  interface Window {
    loudspeaker?: MediaStreamAudioDestinationNode;
    taps?: Map<string, MediaStreamAudioDestinationNode>;
    recordings?: Map<string, () => Promise<number[]>>;
    setPedal: (state: PedalState) => void;
    microphone: { plugged: boolean; allowed: boolean; device?: MediaStreamAudioDestinationNode };
  }
}

/** Copies whatever the page plays, on each device. Call before the page loads. */
export async function tapLoudspeaker(page: Page) {
  await page.addInitScript(() => {
    if (window.taps) return;
    const taps = (window.taps = new Map<string, MediaStreamAudioDestinationNode>());
    const connect = Reflect.get(AudioNode.prototype, "connect") as (this: AudioNode, to: AudioNode) => AudioNode;
    Reflect.set(AudioNode.prototype, "connect", function (this: AudioNode, to: AudioNode) {
      if (to instanceof AudioDestinationNode) {
        const sinkId = Reflect.get(this.context, "sinkId") as string;
        const old = taps.get(sinkId);
        const tap =
          old?.context === this.context ? old : new MediaStreamAudioDestinationNode(this.context as AudioContext);
        taps.set(sinkId, tap);
        if (sinkId === "") window.loudspeaker = tap;
        connect.call(this, tap);
      }
      return connect.call(this, to);
    });
    const play = Reflect.get(HTMLMediaElement.prototype, "play");
    const tapped = new WeakSet<HTMLMediaElement>();
    HTMLMediaElement.prototype.play = function (this: HTMLMediaElement) {
      const tap = taps.get(this.sinkId);
      if (tap && window.recordings?.has(this.sinkId) && !tapped.has(this)) {
        tapped.add(this);
        (tap.context as AudioContext).createMediaElementSource(this).connect(tap);
      }
      return play.call(this);
    };
  });
}

/** What the page plays while `action` runs, on the system's default device unless `sinkId` names another. */
export async function recordLoudspeaker(page: Page, action: () => Promise<void>, sinkId = "") {
  await page.waitForFunction((sinkId) => window.taps?.get(sinkId)?.context.state === "running", sinkId);
  await page.evaluate(
    async ([rate, sinkId]) => {
      const tap = window.taps?.get(sinkId);
      if (!tap) throw new Error("The page has connected nothing to that device");
      const recorder = new MediaRecorder(tap.stream, { mimeType: "audio/webm;codecs=pcm" });
      const recorded = new Promise<Blob>((resolve) => (recorder.ondataavailable = ({ data }) => resolve(data)));
      (window.recordings ??= new Map()).set(sinkId, async () => {
        recorder.stop();
        window.recordings?.delete(sinkId);
        const sound = await new OfflineAudioContext(1, 1, rate).decodeAudioData(await (await recorded).arrayBuffer());
        return [...sound.getChannelData(0)];
      });
      await new Promise((resolve) => {
        recorder.onstart = resolve;
        recorder.start();
      });
    },
    [RATE, sinkId] as const,
  );
  await action();
  // As text, because Playwright passes a long array slowly.
  const json = await page.evaluate(async (sinkId) => JSON.stringify(await window.recordings?.get(sinkId)?.()), sinkId);
  return JSON.parse(json) as number[];
}

/** Makes every output run at `sampleRate`. Call before the page loads. */
export async function forceSampleRate(page: Page, sampleRate: number) {
  await page.addInitScript((sampleRate) => {
    window.AudioContext = class extends AudioContext {
      constructor(options?: AudioContextOptions) {
        super({ ...options, sampleRate });
      }
    };
  }, sampleRate);
}

/** Takes one of Chromium's fake devices off the list, or with null puts all back. */
export async function unplug(page: Page, deviceId: string | null) {
  await page.evaluate((deviceId) => {
    const { mediaDevices } = navigator;
    mediaDevices.enumerateDevices = async () =>
      (await MediaDevices.prototype.enumerateDevices.call(mediaDevices)).filter((it) => it.deviceId !== deviceId);
    mediaDevices.dispatchEvent(new Event("devicechange"));
  }, deviceId);
}

/** Plugs in a pedal of either kind, which `setPedal` works. Call before the page loads. */
export async function scriptPedal(page: Page, kind: "gamepad" | "hid") {
  await page.addInitScript((kind) => {
    let state: PedalState = "up";
    const device = {
      opened: true,
      vendorId: 1,
      productId: 2,
      productName: "Foot switch",
      oninputreport: null as ((report: object) => void) | null,
    };
    const plugged = (as: string) => kind === as && state !== "unplugged";
    const hid = Object.assign(new EventTarget(), { getDevices: () => Promise.resolve(plugged("hid") ? [device] : []) });
    Object.defineProperty(navigator, "hid", { value: hid });
    const gamepad = () => ({ id: "Foot switch", buttons: [{ pressed: false }, { pressed: state === "down" }] });
    navigator.getGamepads = () => (plugged("gamepad") ? [gamepad() as unknown as Gamepad] : []);
    window.setPedal = (next) => {
      state = next;
      const data = new DataView(Uint8Array.of(0, state === "down" ? 4 : 0).buffer);
      if (plugged("hid")) device.oninputreport?.({ reportId: 0, data });
      else if (kind === "hid") hid.dispatchEvent(new Event("disconnect"));
    };
  }, kind);
}

export const setPedal = (page: Page, state: PedalState) => page.evaluate((state) => window.setPedal(state), state);

/** Replaces the microphone by one that a test can refuse, unplug and speak into on cue. */
export async function scriptMicrophone(page: Page, allowed: boolean) {
  await page.addInitScript((allowed) => {
    window.microphone = { plugged: true, allowed };
    navigator.mediaDevices.getUserMedia = () => {
      if (!window.microphone.allowed) return Promise.reject(new DOMException("", "NotAllowedError"));
      if (!window.microphone.plugged) return Promise.reject(new DOMException("", "NotFoundError"));
      window.microphone.device = new MediaStreamAudioDestinationNode(new AudioContext());
      return Promise.resolve(window.microphone.device.stream);
    };
  }, allowed);
}

export async function plugMicrophone(page: Page, plugged: boolean) {
  await page.evaluate((plugged) => {
    window.microphone.plugged = plugged;
    for (const track of window.microphone.device?.stream.getTracks() ?? []) {
      track.stop();
      track.dispatchEvent(new Event("ended"));
    }
    navigator.mediaDevices.dispatchEvent(new Event("devicechange"));
  }, plugged);
}

/** Holds the space bar from the first sample to the last, and no longer. */
export async function speakWhilePressed(page: Page, samples: number[]) {
  await page.evaluate(
    async ([samples, sampleRate]) => {
      const { device } = window.microphone;
      if (!device) throw new Error("The microphone is not open");
      await (device.context as AudioContext).resume();
      const buffer = new AudioBuffer({ length: samples.length, sampleRate });
      buffer.getChannelData(0).set(samples);
      const voice = new AudioBufferSourceNode(device.context, { buffer });
      voice.connect(device);
      window.dispatchEvent(new KeyboardEvent("keydown", { code: "Space" }));
      voice.start();
      await new Promise((resolve) => (voice.onended = resolve));
      window.dispatchEvent(new KeyboardEvent("keyup", { code: "Space" }));
    },
    [samples, RATE] as const,
  );
}
