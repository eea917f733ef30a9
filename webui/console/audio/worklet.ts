/** Runs on the audio thread. Its port carries 8 kHz frames: microphone out, loudspeaker in. */
import { FRAME_SAMPLES, RATE } from "./frames";
import { Playout } from "./playout";
import { Resampler } from "./resampler";

declare const sampleRate: number;
declare class AudioWorkletProcessor {
  readonly port: MessagePort;
}
declare function registerProcessor(name: string, processor: new () => AudioWorkletProcessor): void;

const SILENCE = new Float32Array(FRAME_SAMPLES);

class PositionProcessor extends AudioWorkletProcessor {
  private readonly captured = new Float32Array(FRAME_SAMPLES);
  private capturedCount = 0;
  private readonly fromMicrophone = new Resampler(sampleRate, RATE, (sample) => {
    this.captured[this.capturedCount++] = sample;
    if (this.capturedCount < FRAME_SAMPLES) return;
    this.port.postMessage(this.captured);
    this.capturedCount = 0;
  });

  private readonly playout = new Playout();
  private readonly ready = new Float32Array(Math.ceil(sampleRate / 10));
  private readyCount = 0;
  private readonly toLoudspeaker = new Resampler(RATE, sampleRate, (sample) => {
    this.ready[this.readyCount++] = sample;
  });

  constructor() {
    super();
    this.port.onmessage = ({ data }: MessageEvent<Float32Array>) => this.playout.push(data);
  }

  process(inputs: Float32Array[][], outputs: Float32Array[][]) {
    const microphone = inputs[0]?.[0];
    if (microphone) this.fromMicrophone.push(microphone);
    const loudspeaker = outputs[0]?.[0];
    if (loudspeaker) {
      while (this.readyCount < loudspeaker.length) this.toLoudspeaker.push(this.playout.pull() ?? SILENCE);
      loudspeaker.set(this.ready.subarray(0, loudspeaker.length));
      this.ready.copyWithin(0, loudspeaker.length, this.readyCount);
      this.readyCount -= loudspeaker.length;
    }
    return true;
  }
}

registerProcessor("position", PositionProcessor);
