import { expect, test } from "vitest";
import type { Message } from "../api/types";
import { destinationOf, newest, threadOf } from "./threads";

const message = (second: number, fields: Partial<Message>) =>
  ({ id: `message-${second}`, time: new Date(second * 1000).toISOString(), text: null, ...fields }) as Message;

test.each([["001510001"], [{ group: 101 }], [{ organisation: 2, function: 1 }]])("a reply to %j goes there", (to) => {
  expect(destinationOf(threadOf(message(1, { direction: "out", to })))).toEqual(to);
});

test("a hidden sender cannot be answered", () => {
  expect(destinationOf(threadOf(message(1, { direction: "in", from: null, to: "101900000" })))).toBeNull();
});

test("statuses do not push out a text, and the later news of a message stands", () => {
  const sent = message(1, { text: "Stand by", state: "sent" });
  const statuses = [2, 3, 4].map((second) => message(second, { status: 1 }));
  expect(newest([{ ...sent, state: "queued" }, ...statuses, sent], 2)).toEqual([sent, ...statuses.slice(1)]);
});
