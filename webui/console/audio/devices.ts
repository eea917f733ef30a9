import { createStore } from "zustand";
import { peak } from "./frames";
import { playTone, type Tone } from "./tones";
import workletUrl from "./worklet.ts?worker&url";

export interface AudioState {
  sound: "starting" | "on" | "blocked" | "insecure" | "failed";
  microphone: "starting" | "asking" | "on" | "blocked" | "missing";
  /** The microphone's level, from 0 to 1 in a few steps. */
  level: number;
}

/** The vocoder does best with speech that the browser has not processed. */
const MICROPHONE = { channelCount: 1, echoCancellation: false, noiseSuppression: false, autoGainControl: false };
/** A device that opens sooner than this raises no warning. */
const PATIENCE_MS = 600;
const METER_RANGE_DB = 48;
const METER_STEPS = 12;
/** Per frame: the meter rises at once and falls slowly, so that it does not flicker. */
const METER_FALL = 0.03;

/** The loudspeaker and microphone. The microphone stays open, so that a press loses no speech. */
export class AudioDevices {
  readonly state = createStore<AudioState>(() => ({ sound: "starting", microphone: "starting", level: 0 }));
  onCapture?: (frame: Float32Array) => void;
  private context?: AudioContext;
  private node?: AudioWorkletNode;
  private source?: MediaStreamAudioSourceNode;
  private opening = false;
  private meter = 0;

  async start(stop: AbortSignal) {
    if (!window.isSecureContext) {
      this.state.setState({ sound: "insecure" });
      return;
    }
    try {
      await this.openSound(stop);
    } catch {
      this.state.setState({ sound: "failed" });
      return;
    }
    const reopen = () => void this.openMicrophone();
    navigator.mediaDevices.addEventListener("devicechange", reopen, { signal: stop });
    reopen();
    // Not every browser reports this permission; the button to try again remains.
    const permission = await navigator.permissions.query({ name: "microphone" }).catch(() => null);
    permission?.addEventListener("change", reopen, { signal: stop });
  }

  readonly resume = () => {
    if (this.context?.state !== "closed") void this.context?.resume();
  };

  /** While sound is blocked frames are dropped, or they would play late. */
  play(frame: Float32Array) {
    if (this.context?.state === "running") this.node?.port.postMessage(frame);
  }

  tone(tone: Tone) {
    if (this.context?.state === "running") playTone(this.context, tone);
  }

  async openMicrophone() {
    const { context, node } = this;
    if (!context || !node || this.opening || this.source?.mediaStream.active) return;
    this.opening = true;
    const asking = setTimeout(() => this.state.setState({ microphone: "asking" }), PATIENCE_MS);
    try {
      const mediaStream = await navigator.mediaDevices.getUserMedia({ audio: MICROPHONE });
      this.source?.disconnect();
      this.source = new MediaStreamAudioSourceNode(context, { mediaStream });
      this.source.connect(node);
      for (const track of mediaStream.getTracks()) this.watch(track);
      this.state.setState({ microphone: "on" });
      if (context.state === "closed") this.closeMicrophone();
      // Browsers let a page that captures sound also play it, without a click.
      this.resume();
    } catch (error) {
      const refused = error instanceof DOMException && error.name === "NotAllowedError";
      this.state.setState({ microphone: refused ? "blocked" : "missing" });
    } finally {
      clearTimeout(asking);
      this.opening = false;
    }
  }

  private async openSound(stop: AbortSignal) {
    const context = (this.context = new AudioContext());
    stop.addEventListener("abort", () => {
      this.closeMicrophone();
      void context.close();
    });
    await context.audioWorklet.addModule(workletUrl);
    const mono = { channelCount: 1, channelCountMode: "explicit" } as const;
    this.node = new AudioWorkletNode(context, "position", { ...mono, outputChannelCount: [1] });
    this.node.port.onmessage = ({ data }: MessageEvent<Float32Array>) => this.captured(data);
    this.node.onprocessorerror = () => this.state.setState({ sound: "failed" });
    this.node.connect(context.destination);

    const report = () => this.state.setState({ sound: context.state === "running" ? "on" : "blocked" });
    context.onstatechange = report;
    setTimeout(report, context.state === "running" ? 0 : PATIENCE_MS);
    for (const gesture of ["click", "keydown"]) window.addEventListener(gesture, this.resume, { signal: stop });
    navigator.mediaDevices.addEventListener("devicechange", this.resume, { signal: stop });
  }

  private watch(track: MediaStreamTrack) {
    const lost = () => this.state.setState({ microphone: "missing", level: 0 });
    track.onmute = lost;
    track.onunmute = () => this.state.setState({ microphone: "on" });
    track.onended = () => {
      lost();
      void this.openMicrophone();
    };
  }

  private closeMicrophone() {
    for (const track of this.source?.mediaStream.getTracks() ?? []) track.stop();
  }

  private captured(frame: Float32Array) {
    this.onCapture?.(frame);
    const share = Math.max(0, 1 + (20 * Math.log10(peak(frame))) / METER_RANGE_DB);
    this.meter = Math.max(share, this.meter - METER_FALL);
    const level = Math.round(this.meter * METER_STEPS) / METER_STEPS;
    if (level !== this.state.getState().level) this.state.setState({ level });
  }
}
