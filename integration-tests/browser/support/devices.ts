/** Hooks into the page's audio devices, from outside the console's code. */
import type { Page } from "@playwright/test";
import { RATE } from "./speech";

declare global {
  interface Window {
    loudspeaker?: MediaStreamAudioDestinationNode;
    stopRecording: () => Promise<number[]>;
    microphone: { plugged: boolean; allowed: boolean; device?: MediaStreamAudioDestinationNode };
  }
}

/** Copies whatever the page connects to its loudspeaker. Call before the page loads. */
export async function tapLoudspeaker(page: Page) {
  await page.addInitScript(() => {
    const connect = Reflect.get(AudioNode.prototype, "connect") as (this: AudioNode, to: AudioNode) => AudioNode;
    Reflect.set(AudioNode.prototype, "connect", function (this: AudioNode, to: AudioNode) {
      if (to instanceof AudioDestinationNode) {
        if (window.loudspeaker?.context !== this.context)
          window.loudspeaker = new MediaStreamAudioDestinationNode(this.context as AudioContext);
        connect.call(this, window.loudspeaker);
      }
      return connect.call(this, to);
    });
  });
}

/** What the page plays while `action` runs. */
export async function recordLoudspeaker(page: Page, action: () => Promise<void>) {
  await page.evaluate(async (rate) => {
    if (!window.loudspeaker) throw new Error("The page has connected nothing to its loudspeaker");
    const recorder = new MediaRecorder(window.loudspeaker.stream, { mimeType: "audio/webm;codecs=pcm" });
    const recorded = new Promise<Blob>((resolve) => (recorder.ondataavailable = ({ data }) => resolve(data)));
    window.stopRecording = async () => {
      recorder.stop();
      const sound = await new OfflineAudioContext(1, 1, rate).decodeAudioData(await (await recorded).arrayBuffer());
      return [...sound.getChannelData(0)];
    };
    await new Promise((resolve) => {
      recorder.onstart = resolve;
      recorder.start();
    });
  }, RATE);
  await action();
  return page.evaluate(() => window.stopRecording());
}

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
