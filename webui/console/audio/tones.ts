type Note = readonly [hertz: number, start: number, seconds: number];

/** Each differs in rhythm as well as pitch. */
const NOTES = {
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
  lost: [
    [660, 0, 0.15],
    [490, 0.17, 0.15],
    [330, 0.34, 0.3],
  ],
  message: [
    [1175, 0, 0.09],
    [1568, 0.11, 0.18],
  ],
  intercom: [
    [784, 0, 0.2],
    [622, 0.22, 0.35],
  ],
  test: [
    [523, 0, 0.2],
    [659, 0.22, 0.2],
    [784, 0.44, 0.4],
  ],
  request: [
    [587, 0, 0.1],
    [587, 0.18, 0.1],
  ],
  ring: [
    [740, 0, 0.16],
    [990, 0.18, 0.16],
    [740, 0.4, 0.16],
    [990, 0.58, 0.16],
  ],
  emergency: [0, 0.24, 0.48].flatMap((start): Note[] => [
    [1760, start, 0.12],
    [1245, start + 0.12, 0.12],
  ]),
} satisfies Record<string, Note[]>;

export type Tone = keyof typeof NOTES;

/** The tones that repeat, most urgent first. Their pauses leave room for speech. */
export const ALARMS = ["emergency", "ring", "request"] as const satisfies Tone[];
export type Alarm = (typeof ALARMS)[number];

const PERIOD_SECONDS: Partial<Record<Tone, number>> = { emergency: 1.6, ring: 3, request: 10 };
const LEVEL = 0.1;
const EMERGENCY_LEVEL = 0.2;
const FADE_SECONDS = 0.008;

/** A tone's samples. Those of an alarm include its pause, so that they can be looped. */
export function renderTone(tone: Tone, rate: number) {
  const notes: Note[] = NOTES[tone];
  const length = PERIOD_SECONDS[tone] ?? Math.max(...notes.map(([, start, seconds]) => start + seconds));
  const level = tone === "emergency" ? EMERGENCY_LEVEL : LEVEL;
  const samples = new Float32Array(Math.ceil(length * rate));
  for (const [hertz, start, seconds] of notes) {
    const first = Math.round(start * rate);
    for (let index = 0; index < seconds * rate; index++) {
      const time = index / rate;
      const fade = Math.min(1, time / FADE_SECONDS, (seconds - time) / FADE_SECONDS);
      samples[first + index] = level * fade * Math.sin(2 * Math.PI * hertz * time);
    }
  }
  return samples;
}
