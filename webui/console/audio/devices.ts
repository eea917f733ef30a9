import { createStore } from "zustand";
import { workstation } from "../settings/workstation";
import { type Choice, expected, find, type Listed, missing, type Role, systemDefault } from "./choice";
import { FRAME_SAMPLES, peakDb, RATE, type Sides, TAIL_MS, together } from "./frames";
import { Levels, MICROPHONE } from "./levels";
import { Microphone, type MicrophoneState, PATIENCE_MS } from "./microphone";
import { Output } from "./output";
import { type Alarm, ALARMS, type Tone } from "./tones";
import { encodeWav } from "./wav";

export interface AudioState {
  sound: "starting" | "on" | "blocked" | "insecure" | "failed";
  microphone: MicrophoneState;
  listed: Listed[];
  /** Roles whose device is gone. The system's default, or for the loudspeaker the headset, stands in. */
  lost: Role[];
  alarm: Alarm | null;
}

const NOTHING: Choice = { microphone: null, headset: null, loudspeaker: null };
const RETRY_MS = 1000;
const METER_FRAMES = 5;
const LONGEST_TAKE_FRAMES = (60 * RATE) / FRAME_SAMPLES;

/** The microphone, headset and loudspeaker, kept working as devices come and go. */
export class AudioDevices {
  readonly state = createStore<AudioState>(() => ({
    sound: "starting",
    microphone: "unused",
    listed: [],
    lost: [],
    alarm: null,
  }));
  readonly levels = new Levels();
  onCapture?: (frame: Float32Array) => void;
  private readonly microphone = new Microphone(
    (microphone) => this.state.setState({ microphone }),
    () => this.refresh(),
  );
  private readonly outputs: { headset?: Output; loudspeaker?: Output } = {};
  private readonly alarms = new Set<Alarm>();
  private readonly takes = new Set<Float32Array[]>();
  private expected = NOTHING;
  private ducked = false;
  private stop = AbortSignal.abort();
  /** Each runs one change at a time. They are apart because the microphone may wait for an answer for ever. */
  private outputWork = Promise.resolve();
  private microphoneWork = Promise.resolve();
  private retry?: ReturnType<typeof setTimeout>;
  private recentPeaks: number[] = [];

  async start(stop: AbortSignal) {
    if (!window.isSecureContext) {
      this.state.setState({ sound: "insecure" });
      return;
    }
    this.stop = stop;
    const options = { signal: stop };
    const unsubscribe = workstation.subscribe((now, before) => {
      if (now.devices !== before.devices) this.accept();
    });
    stop.addEventListener("abort", () => {
      unsubscribe();
      this.refresh();
    });
    navigator.mediaDevices.addEventListener("devicechange", this.refresh, options);
    for (const gesture of ["click", "keydown"]) window.addEventListener(gesture, this.resume, options);
    this.refresh();
    // Not every browser reports this permission; the button to try again remains.
    const permission = await navigator.permissions.query({ name: "microphone" }).catch(() => null);
    permission?.addEventListener("change", this.refresh, options);
  }

  /** Until this is called the browser is not asked for a microphone. */
  wantMicrophone() {
    if (this.state.getState().microphone !== "unused") return;
    this.state.setState({ microphone: "starting" });
    if (!this.stop.aborted) this.refresh();
  }

  /** Brings the devices in line with the choice and with what is plugged in. */
  readonly refresh = () => {
    const listed = this.refreshOutputs();
    if (this.state.getState().microphone === "unused") return;
    this.microphoneWork = Promise.all([listed, this.microphoneWork]).then(() => this.openMicrophone());
  };

  /** Takes the system's present defaults as the right ones. */
  readonly accept = () => {
    this.expected = NOTHING;
    this.refresh();
  };

  readonly resume = () => {
    for (const output of this.all()) output.resume();
  };

  /** The device for other sound, such as a replay. Empty for the system's default. */
  get headsetId() {
    return this.outputs.headset?.sinkId ?? "";
  }

  /** Speech is taken by the headset's clock. One that is only suspended starts with the press. */
  get canCapture() {
    return this.state.getState().microphone === "on" && this.outputs.headset?.broken === false;
  }

  play(sides: Sides) {
    const { headset, loudspeaker } = this.outputs;
    if (headset?.running && loudspeaker?.running) {
      headset.play(sides.selected);
      loudspeaker.play(sides.rest);
    } else {
      (headset?.running ? headset : loudspeaker)?.play(together(sides));
    }
  }

  /** On every output, unless one is named. */
  tone(tone: Tone, only?: "headset" | "loudspeaker") {
    for (const output of only ? [this.outputs[only]] : this.all()) output?.tone(tone);
  }

  /** Repeats until it is turned off. Only the most urgent alarm sounds. */
  alarm(name: Alarm, on: boolean) {
    if (on === this.alarms.has(name)) return;
    if (on) this.alarms.add(name);
    else this.alarms.delete(name);
    this.soundAlarm();
  }

  duck(on: boolean) {
    this.ducked = on;
    this.soundAlarm();
  }

  /** Keeps what the microphone hears, for up to a minute. Null without a microphone. */
  record() {
    if (this.state.getState().microphone !== "on") return null;
    const frames: Float32Array[] = [];
    this.takes.add(frames);
    const cancel = () => void this.takes.delete(frames);
    const finish = async () => {
      await new Promise((resolve) => setTimeout(resolve, TAIL_MS));
      cancel();
      return encodeWav(frames);
    };
    return { finish, cancel, peakDb: () => Math.max(...frames.map(peakDb)) };
  }

  private all() {
    return [this.outputs.headset, this.outputs.loudspeaker].filter((output) => output !== undefined);
  }

  private soundAlarm() {
    const alarm = ALARMS.find((name) => this.alarms.has(name)) ?? null;
    for (const output of this.all()) output.setAlarm(alarm, this.ducked);
    if (alarm !== this.state.getState().alarm) this.state.setState({ alarm });
  }

  private chosenId(role: Role) {
    return find(role, workstation.getState().devices[role], this.state.getState().listed)?.id;
  }

  private refreshOutputs() {
    return (this.outputWork = this.outputWork.then(() => this.openOutputs()));
  }

  private async openOutputs() {
    const listed = await navigator.mediaDevices.enumerateDevices().catch(() => []);
    this.expected = expected(workstation.getState().devices, this.expected, listed);
    const lost = missing(this.expected, listed);
    const news = lost.some((role) => !this.state.getState().lost.includes(role));
    this.state.setState({ listed, lost });

    await this.openOutput("headset", this.stop.aborted ? undefined : (this.chosenId("headset") ?? ""));
    await this.openOutput("loudspeaker", this.stop.aborted ? undefined : this.chosenId("loudspeaker"));
    if (this.stop.aborted) return;
    if (this.outputs.headset) this.microphone.feed(this.outputs.headset);
    this.soundAlarm();
    this.resume();
    // A new output takes a moment to run.
    setTimeout(() => this.checkSound(), this.all().every(({ running }) => running) ? 0 : PATIENCE_MS);
    if (news) setTimeout(() => this.tone("lost"), PATIENCE_MS);
  }

  /** The old output plays on until the new one is ready. Without `sinkId` the role gets none. */
  private async openOutput(role: "headset" | "loudspeaker", sinkId: string | undefined) {
    const old = this.outputs[role];
    if (sinkId === old?.sinkId && !old?.broken) return;
    const output = sinkId === undefined ? undefined : await Output.open(sinkId).catch(() => undefined);
    old?.close();
    this.outputs[role] = output;
    if (!output) return;
    output.onChange = () => this.checkSound();
    output.onCapture = (frame) => this.captured(frame);
  }

  private checkSound() {
    if (this.stop.aborted) return;
    const { headset, loudspeaker } = this.outputs;
    const failed = !headset || headset.broken || (this.chosenId("loudspeaker") && (loudspeaker?.broken ?? true));
    const sound = failed ? "failed" : headset.running ? "on" : "blocked";
    if (sound !== this.state.getState().sound) this.state.setState({ sound });
    clearTimeout(this.retry);
    if (failed) this.retry = setTimeout(() => void this.refreshOutputs(), RETRY_MS);
  }

  private async openMicrophone() {
    const before = this.chosenId("microphone");
    const standard = systemDefault("microphone", this.state.getState().listed)?.id;
    if (!this.stop.aborted) await this.microphone.open(before ?? "", standard);
    // Permission reveals the devices, and lets the page play sound without a click.
    await this.refreshOutputs();
    if (this.stop.aborted) this.microphone.close();
    else if (this.chosenId("microphone") !== before) this.refresh();
  }

  private captured(frame: Float32Array) {
    this.onCapture?.(frame);
    for (const take of this.takes) if (take.length < LONGEST_TAKE_FRAMES) take.push(frame);
    if (this.recentPeaks.push(peakDb(frame)) < METER_FRAMES) return;
    this.levels.read(MICROPHONE, Math.max(...this.recentPeaks));
    this.recentPeaks = [];
  }
}
