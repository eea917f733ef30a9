import { beforeEach, expect, test, vi } from "vitest";
import { TAIL_MS } from "../audio/frames";
import { type Obstacle, Transmitter } from "./transmitter";

beforeEach(() => void vi.useFakeTimers());

function position(obstacle: Obstacle | null = null) {
  const wire: string[] = [];
  const tones: string[] = [];
  const ptt = new Transmitter({
    send: (request) => {
      if (request.type === "ptt") wire.push(`${request.on ? "on" : "off"} ${request.channel}`);
      else if ("channel" in request) wire.push(`${request.type} ${request.channel}`);
    },
    sendAudio: ([word]) => wire.push(`audio ${word ?? ""}`),
    tone: (tone) => tones.push(tone),
    obstacle: () => obstacle,
  });
  return { ptt, wire, tones, say: (word: number) => ptt.capture(Float32Array.of(word)) };
}

test("speech is sent from the press, before the grant, until just after the release", () => {
  const { ptt, wire, say } = position();
  say(0);
  ptt.press("key", ["fire"]);
  say(1);
  ptt.release("key");
  say(2);
  vi.advanceTimersByTime(TAIL_MS);
  say(3);
  expect(wire).toEqual(["on fire", "audio 1", "audio 2", "off fire"]);
});

test("waiting, granted and denied each sound, and the reason outlasts the press", () => {
  const { ptt, tones } = position();
  ptt.press("key", ["fire"]);
  vi.advanceTimersByTime(1000);
  ptt.handleFloor("fire", "granted", null);
  ptt.handleFloor("fire", "denied", "A radio has priority");
  ptt.release("key");
  expect(tones).toEqual(["waiting", "granted", "denied"]);
  expect(ptt.state.getState()).toMatchObject({ floor: "idle", reasons: { fire: "A radio has priority" } });
});

test("late answers to one press neither key the position nor end the next press", () => {
  const { ptt, tones } = position();
  ptt.press("key", ["fire"]);
  ptt.release("key");
  ptt.handleFloor("fire", "granted", null);
  expect(ptt.state.getState().floor).toBe("idle");
  ptt.press("key", ["fire"]);
  ptt.handleFloor("fire", "released", null);
  expect(ptt.state.getState().floor).toBe("waiting");
  expect(tones).toEqual([]);
});

test("a position that cannot talk is denied without asking the centre", () => {
  const { ptt, wire, say } = position("noMicrophone");
  ptt.press("key", ["fire"]);
  say(1);
  expect(ptt.state.getState()).toMatchObject({ floor: "denied", obstacle: "noMicrophone" });
  expect(wire).toEqual([]);
});

test("a press that was denied stays so, with one tone, while the obstacle is reported again", () => {
  const { ptt, wire, tones } = position("noMicrophone");
  ptt.press("key", ["fire"]);
  ptt.fail("noMicrophone");
  expect(ptt.state.getState()).toMatchObject({ floor: "denied", obstacle: "noMicrophone" });
  expect(tones).toEqual(["denied"]);
  ptt.release("key");
  expect(ptt.state.getState().floor).toBe("idle");
  expect(wire).toEqual([]);
});

test("on several channels each answer is shown, and a refusal sounds once", () => {
  const { ptt, wire, tones, say } = position();
  ptt.press("key", ["fire", "police", "medic"]);
  ptt.handleFloor("fire", "granted", null);
  expect(ptt.state.getState().floor).toBe("granted");
  ptt.handleFloor("police", "denied", "busy");
  ptt.handleFloor("medic", "denied", "busy");
  say(1);
  expect(ptt.state.getState()).toMatchObject({ floor: "partial", reasons: { police: "busy", medic: "busy" } });
  expect(tones).toEqual(["granted", "denied"]);
  expect(wire).toEqual(["on fire", "on police", "on medic", "audio 1"]);
});

test("an override joins a press that was denied", () => {
  const { ptt, wire } = position();
  ptt.press("key", ["fire"]);
  ptt.handleFloor("fire", "denied", "busy");
  ptt.press("mouse", ["fire"], true);
  ptt.handleFloor("fire", "granted", null);
  expect(wire).toEqual(["on fire", "override fire"]);
  expect(ptt.state.getState()).toEqual({ floor: "granted", floors: { fire: "granted" }, reasons: {}, obstacle: null });
});

test("a refused alert tone says why, and keys nothing", () => {
  const { ptt, wire, tones, say } = position();
  ptt.alert(["fire"], "warble");
  say(1);
  ptt.handleFloor("fire", "denied", "busy");
  expect([wire, tones]).toEqual([["alert fire"], ["denied"]]);
  expect(ptt.state.getState()).toMatchObject({ floor: "idle", reasons: { fire: "busy" } });
});

test("every sequence of five key, mouse and pedal inputs pairs its presses, and ends off air", () => {
  const inputs: ((ptt: Transmitter) => unknown)[] = [
    (ptt) => ptt.press("key", ["fire"]),
    (ptt) => ptt.press("pedal", ["fire"]),
    (ptt) => ptt.press("mouse", ["police", "fire"]),
    (ptt) => ptt.release("key"),
    (ptt) => ptt.release("mouse"),
    (ptt) => ptt.drop((holder) => holder !== "pedal"),
    (ptt) => ptt.handleFloor("fire", "granted", null),
    (ptt) => ptt.fail("offline"),
  ];
  const outcomes = new Set<string>();
  for (let sequence = 0; sequence < inputs.length ** 5; sequence++) {
    const { ptt, wire, say } = position();
    for (let step = 0; step < 5; step++) inputs[Math.floor(sequence / inputs.length ** step) % inputs.length]?.(ptt);
    for (const holder of ["key", "mouse", "pedal"]) ptt.release(holder);
    vi.advanceTimersByTime(TAIL_MS);
    say(1);
    outcomes.add([...wire, ptt.state.getState().floor].join());
  }
  for (const outcome of outcomes) {
    expect(outcome).toMatch(/^(on fire,off fire,|on police,on fire,off police,off fire,)*idle$/);
  }
}, 60_000);
