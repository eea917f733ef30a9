import type { Output } from "./output";

/** `unused`: the user's role does not talk. */
export type MicrophoneState = "unused" | "starting" | "asking" | "on" | "blocked" | "missing";

/** The vocoder does best with speech that the browser has not processed. */
const UNPROCESSED = { channelCount: 1, echoCancellation: false, noiseSuppression: false, autoGainControl: false };
/** A device that opens sooner than this raises no warning. */
export const PATIENCE_MS = 600;

/** It stays open, so that a press loses no speech. */
export class Microphone {
  private stream?: MediaStream;
  private deviceId = "";
  private systemDefault?: string;
  private attached?: { output: Output; source: AudioNode };

  constructor(
    private readonly report: (state: MicrophoneState) => void,
    private readonly onEnded: () => void,
  ) {}

  /** `deviceId` is empty for the system's default. An open stream does not follow that to another device. */
  async open(deviceId: string, systemDefault: string | undefined) {
    const moved = deviceId === "" && this.systemDefault !== undefined && this.systemDefault !== systemDefault;
    this.systemDefault = systemDefault;
    if (this.stream?.active && deviceId === this.deviceId && !moved) return;
    const asking = setTimeout(() => {
      if (!this.stream?.active) this.report("asking");
    }, PATIENCE_MS);
    try {
      const audio = deviceId === "" ? UNPROCESSED : { ...UNPROCESSED, deviceId: { exact: deviceId } };
      const stream = await navigator.mediaDevices.getUserMedia({ audio });
      const output = this.attached?.output;
      this.close();
      this.stream = stream;
      this.deviceId = deviceId;
      for (const track of stream.getTracks()) this.watch(track);
      if (output) this.feed(output);
      this.report("on");
    } catch (error) {
      this.close();
      this.report(error instanceof DOMException && error.name === "NotAllowedError" ? "blocked" : "missing");
    } finally {
      clearTimeout(asking);
    }
  }

  /** Speech is taken at the pace of this output's clock. */
  feed(output: Output) {
    if (!this.stream || this.attached?.output === output) return;
    this.attached?.source.disconnect();
    this.attached = { output, source: output.capture(this.stream) };
  }

  close() {
    this.attached?.source.disconnect();
    for (const track of this.stream?.getTracks() ?? []) track.stop();
    this.stream = this.attached = undefined;
  }

  private watch(track: MediaStreamTrack) {
    track.onmute = () => this.report("missing");
    track.onunmute = () => this.report("on");
    track.onended = () => {
      this.report("missing");
      this.onEnded();
    };
  }
}
