import { afterEach, expect, test } from "vitest";
import { language, preferredLanguage } from "./language";
import { plural } from "./strings";
import { formatInstant, formatSeconds } from "./time";

// Set before the first format is made, which keeps its zone.
process.env["TZ"] = "Europe/Prague";
afterEach(() => language.setState({ code: "en" }));

test("plurals follow each language's rules", () => {
  const forms = { one: "# one", few: "# few", other: "# other" };
  const counted = () => [0, 1, 2, 5].map((count) => plural(count, forms));
  expect(counted()).toEqual(["0 other", "1 one", "2 other", "5 other"]);
  language.setState({ code: "fr" });
  expect(counted()).toEqual(["0 one", "1 one", "2 other", "5 other"]);
  language.setState({ code: "cs" });
  expect(counted()).toEqual(["0 other", "1 one", "2 few", "5 other"]);
});

test("the browser's first language that the console speaks is used", () => {
  expect([["it", "cs-CZ", "de"], ["it"], []].map(preferredLanguage)).toEqual(["cs", "en", "en"]);
});

test("the two passes of the repeated autumn hour are told apart", () => {
  expect(formatInstant("2030-10-27T00:30:00Z")).toMatch(/02:30:00 CEST$/);
  expect(formatInstant("2030-10-27T01:30:00Z")).toMatch(/02:30:00 CET$/);
});

test("a length of time gains hours only when it has them", () => {
  expect([-3, 9.9, 3599, 3605].map(formatSeconds)).toEqual(["0:00", "0:09", "59:59", "1:00:05"]);
});
