import { expect, test } from "vitest";
import { addressOf } from "./parties";

const directory = ["Engine 1", "Engine 12", "Équipe nord"].map((alias, n) => ({ alias, address: `10151000${n}` }));

test.each([
  ["001 5-10.009", "001510009"],
  [" engine 1", "101510000"],
  ["equipe", "101510002"],
])("%s dials %s", (typed, address) => {
  expect(addressOf(typed, directory)).toBe(address);
});

test("nothing is dialled on a guess", () => {
  expect(() => addressOf("Engine", directory)).toThrow("Several radios");
  expect(() => addressOf("10151", directory)).toThrow("nine-digit");
  expect(() => addressOf(" ", directory)).toThrow("nine-digit");
});
