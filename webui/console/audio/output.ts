import { type Alarm, renderTone, type Tone } from "./tones";
import workletUrl from "./worklet.ts?worker&url";

/** An alarm is this much softer while the dispatcher talks, so that it does not drown the words. */
const DUCKED_GAIN = 0.1;

/** One output device, with a clock and a playout buffer of its own. */
export class Output {
  onCapture?: (frame: Float32Array) => void;
  /** It has begun or ceased to run, or has broken. */
  onChange?: () => void;
  broken = false;
  private readonly alarmVolume: GainNode;
  private alarm?: { name: Alarm; source: AudioBufferSourceNode };

  /** `sinkId` is empty for the system's default. */
  static async open(sinkId: string) {
    const context = new AudioContext(sinkId === "" ? {} : ({ sinkId } as AudioContextOptions));
    try {
      await context.audioWorklet.addModule(workletUrl);
      const mono = { channelCount: 1, channelCountMode: "explicit" } as const;
      const speech = new AudioWorkletNode(context, "position", { ...mono, outputChannelCount: [1] });
      return new Output(sinkId, context, speech);
    } catch (error) {
      void context.close();
      throw error;
    }
  }

  private constructor(
    readonly sinkId: string,
    private readonly context: AudioContext,
    private readonly speech: AudioWorkletNode,
  ) {
    const fail = () => {
      this.broken = true;
      this.onChange?.();
    };
    speech.port.onmessage = ({ data }: MessageEvent<Float32Array>) => this.onCapture?.(data);
    speech.onprocessorerror = fail;
    speech.connect(context.destination);
    this.alarmVolume = new GainNode(context);
    this.alarmVolume.connect(context.destination);
    context.addEventListener("error", fail);
    context.onstatechange = () => this.onChange?.();
  }

  get running() {
    return this.context.state === "running" && !this.broken;
  }

  resume() {
    if (this.context.state !== "closed") this.context.resume().catch(() => undefined);
  }

  close() {
    this.onChange = this.onCapture = undefined;
    this.speech.port.close();
    this.context.close().catch(() => undefined);
  }

  /** Feeds a microphone to `onCapture`, until the node is disconnected. */
  capture(mediaStream: MediaStream) {
    const source = new MediaStreamAudioSourceNode(this.context, { mediaStream });
    source.connect(this.speech);
    return source;
  }

  /** While sound is blocked frames are dropped, or they would play late. */
  play(frame: Float32Array) {
    if (this.running) this.speech.port.postMessage(frame);
  }

  tone(tone: Tone) {
    if (this.running) this.start(tone, this.context.destination, false);
  }

  /** The audio thread loops it, so it needs no timer, which a hidden page would delay. */
  setAlarm(name: Alarm | null, ducked: boolean) {
    this.alarmVolume.gain.value = ducked ? DUCKED_GAIN : 1;
    if (name === (this.alarm?.name ?? null)) return;
    this.alarm?.source.stop();
    this.alarm = name === null ? undefined : { name, source: this.start(name, this.alarmVolume, true) };
  }

  private start(tone: Tone, to: AudioNode, loop: boolean) {
    const { sampleRate } = this.context;
    const samples = renderTone(tone, sampleRate);
    const buffer = new AudioBuffer({ length: samples.length, sampleRate });
    buffer.copyToChannel(samples, 0);
    const source = new AudioBufferSourceNode(this.context, { buffer, loop });
    source.connect(to);
    source.onended = () => source.disconnect();
    source.start();
    return source;
  }
}
