import { readFileSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { REASONS } from "./reasons";

vi.mock("./strings", () => ({}));

test("every reason that the audio switch gives is translated", () => {
  const source = readFileSync(new URL("../../../dps-media/src/message.rs", import.meta.url), "utf8");
  const reasons = /pub enum Reason \{[^}]*/.exec(source)?.[0].match(/(?<=error\(").*(?=")/g);
  expect(new Set(REASONS.keys())).toEqual(new Set(reasons));
});
