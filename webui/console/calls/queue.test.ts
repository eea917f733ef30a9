import { expect, test } from "vitest";
import type { Call, Callback } from "../api/types";
import { queueOf } from "./queue";

const at = (second: number) => new Date(second * 1000).toISOString();
const call = (id: string, priority: Call["priority"], second: number, state: Call["state"] = "ringing") =>
  ({ id, priority, started: at(second), state }) as Call;
const request = (id: string, priority: Call["priority"], second: number) =>
  ({ id, priority, time: at(second), claimed_by: null }) as Callback;

test("calls and requests wait in one order: priority, then age", () => {
  const calls = [call("d", "routine", 2), call("a", "emergency", 9), call("answered", "flash", 0, "connected")];
  const requests = [request("e", "routine", 3), request("c", "routine", 1), request("b", "flash", 8)];
  expect(queueOf(calls, requests).map(({ id }) => id)).toEqual(["a", "b", "c", "d", "e"]);
});
