type Note = readonly [hertz: number, start: number, seconds: number];

/** Each differs in rhythm as well as pitch. */
const TONES = {
  waiting: [[520, 0, 0.06]],
  granted: [
    [880, 0, 0.04],
    [1320, 0.05, 0.05],
  ],
  denied: [
    [310, 0, 0.16],
    [310, 0.22, 0.16],
    [230, 0.44, 0.3],
  ],
  ring: [
    [740, 0, 0.16],
    [990, 0.18, 0.16],
    [740, 0.4, 0.16],
    [990, 0.58, 0.16],
  ],
  lost: [
    [660, 0, 0.15],
    [490, 0.17, 0.15],
    [330, 0.34, 0.3],
  ],
} satisfies Record<string, Note[]>;

export type Tone = keyof typeof TONES;

const LEVEL = 0.1;
const FADE_SECONDS = 0.008;

export function playTone(context: AudioContext, tone: Tone) {
  const notes: Note[] = TONES[tone];
  for (const [frequency, offset, seconds] of notes) {
    const start = context.currentTime + offset;
    const oscillator = new OscillatorNode(context, { frequency });
    const volume = new GainNode(context, { gain: 0 });
    volume.gain
      .setValueAtTime(0, start)
      .linearRampToValueAtTime(LEVEL, start + FADE_SECONDS)
      .setValueAtTime(LEVEL, start + seconds - FADE_SECONDS)
      .linearRampToValueAtTime(0, start + seconds);
    oscillator.connect(volume).connect(context.destination);
    oscillator.onended = () => volume.disconnect();
    oscillator.start(start);
    oscillator.stop(start + seconds);
  }
}
