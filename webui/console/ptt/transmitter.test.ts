import { beforeEach, expect, test, vi } from "vitest";
import { TAIL_MS, Transmitter } from "./transmitter";

beforeEach(() => void vi.useFakeTimers());

function position(obstacle: string | null = null) {
  const wire: string[] = [];
  const tones: string[] = [];
  const ptt = new Transmitter({
    send: (request) => request.type === "ptt" && wire.push(`${request.on ? "on" : "off"} ${request.channel}`),
    sendAudio: ([word]) => wire.push(`audio ${word ?? ""}`),
    tone: (tone) => tones.push(tone),
    obstacle: () => obstacle,
  });
  return { ptt, wire, tones, say: (word: number) => ptt.capture(Float32Array.of(word)) };
}

test("speech is sent from the press, before the grant, until just after the release", () => {
  const { ptt, wire, say } = position();
  say(0);
  ptt.press("key", "fire");
  say(1);
  ptt.release("key");
  say(2);
  vi.advanceTimersByTime(TAIL_MS);
  say(3);
  expect(wire).toEqual(["on fire", "audio 1", "audio 2", "off fire"]);
});

test("waiting, granted and denied each sound, and the reason outlasts the press", () => {
  const { ptt, tones } = position();
  ptt.press("key", "fire");
  vi.advanceTimersByTime(1000);
  ptt.handleFloor("fire", "granted", null);
  ptt.handleFloor("fire", "denied", "A radio has priority");
  ptt.release("key");
  expect(tones).toEqual(["waiting", "granted", "denied"]);
  expect(ptt.state.getState()).toMatchObject({ floor: "idle", reason: "A radio has priority" });
});

test("late answers to one press neither key the position nor end the next press", () => {
  const { ptt, tones } = position();
  ptt.press("key", "fire");
  ptt.release("key");
  ptt.handleFloor("fire", "granted", null);
  expect(ptt.state.getState().floor).toBe("idle");
  ptt.press("key", "fire");
  ptt.handleFloor("fire", "released", null);
  expect(ptt.state.getState().floor).toBe("waiting");
  expect(tones).toEqual([]);
});

test("a position that cannot talk is denied without asking the centre", () => {
  const { ptt, wire, say } = position("No microphone");
  ptt.press("key", "fire");
  say(1);
  expect(ptt.state.getState()).toMatchObject({ floor: "denied", reason: "No microphone" });
  expect(wire).toEqual([]);
});

test("every sequence of five inputs keys one channel at a time and ends off air", () => {
  const inputs: ((ptt: Transmitter) => unknown)[] = [
    (ptt) => ptt.press("key", "fire"),
    (ptt) => ptt.press("mouse", "fire"),
    (ptt) => ptt.press("mouse", "police"),
    (ptt) => ptt.release("key"),
    (ptt) => ptt.release("mouse"),
    (ptt) => ptt.handleFloor("fire", "granted", null),
    (ptt) => ptt.fail("Disconnected"),
    () => vi.advanceTimersByTime(TAIL_MS),
  ];
  const outcomes = new Set<string>();
  for (let sequence = 0; sequence < inputs.length ** 5; sequence++) {
    const { ptt, wire, say } = position();
    for (let step = 0; step < 5; step++) inputs[Math.floor(sequence / inputs.length ** step) % inputs.length]?.(ptt);
    ptt.release("key");
    ptt.release("mouse");
    vi.advanceTimersByTime(TAIL_MS);
    say(1);
    outcomes.add([...wire, ptt.state.getState().floor].join());
  }
  for (const outcome of outcomes) expect(outcome).toMatch(/^(on (\w+),off \2,)*idle$/);
}, 60_000);
