import { expect, test } from "vitest";
import { type Choice, devicesFor, expected, find, type Listed, missing } from "./choice";

const NONE: Choice = { microphone: null, headset: null, loudspeaker: null };

/** The first is the system's default. */
const outputs = (...labels: string[]): Listed[] => [
  { kind: "audiooutput", deviceId: "default", groupId: labels[0] ?? "", label: "Default" },
  ...labels.map((label) => ({ kind: "audiooutput", deviceId: `id ${label}`, groupId: label, label }) as const),
];

test("a device is found again under a new id", () => {
  expect(find("headset", { id: "old", label: "USB" }, outputs("Desk", "USB"))).toEqual({ id: "id USB", label: "USB" });
  expect(devicesFor("microphone", outputs("USB"))).toEqual([]);
});

test("the loss of the default headset is noticed, until it is back", () => {
  let wanted = NONE;
  const lost = [outputs("USB", "Desk"), outputs("Desk"), outputs("Desk"), outputs("USB", "Desk")].map((listed) => {
    wanted = expected(NONE, wanted, listed);
    return missing(wanted, listed);
  });
  expect(lost).toEqual([[], ["headset"], ["headset"], []]);
});

test("another default among the same devices is no loss", () => {
  const before = expected(NONE, NONE, outputs("USB", "Desk"));
  expect(expected(NONE, before, outputs("Desk", "USB")).headset?.label).toBe("Desk");
});

test("devices that the browser hides are not lost", () => {
  const chosen = { ...NONE, loudspeaker: { id: "id Desk", label: "Desk" } };
  expect(missing(chosen, [{ kind: "audiooutput", deviceId: "", groupId: "", label: "" }])).toEqual([]);
  expect(missing(chosen, outputs("USB"))).toEqual(["loudspeaker"]);
});
