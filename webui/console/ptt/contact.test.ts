import { expect, test } from "vitest";
import { isDown, Learner } from "./contact";

function learn(...reports: number[][]) {
  const learner = new Learner();
  for (const bytes of reports) learner.add({ source: "pedal", name: "Pedal", bytes: Uint8Array.from(bytes) });
  return learner.contact();
}

test.each([
  ["reports only changes", [4], [0], [4, 0]],
  ["reports all the time", [4], [0], [0, 0, 4, 4, 0, 0]],
  ["opens when pressed", [0xfb], [0xff], [0xff, 0xfb, 0xff]],
])("a pedal that %s is learnt the right way round", (_, down, up, reports) => {
  const contact = learn(...reports.map((byte) => [byte]));
  expect([down, up].map((bytes) => contact && isDown(contact, Uint8Array.from(bytes)))).toEqual([true, false]);
});

test("a bit that flickers is not taken for the pedal", () => {
  const reports = Array.from({ length: 40 }, (_, index) => [index % 2, index > 10 && index < 20 ? 2 : 0]);
  expect(learn(...reports)?.bit).toBe(9);
  expect(learn(...reports.slice(0, 10))).toBeNull();
});
