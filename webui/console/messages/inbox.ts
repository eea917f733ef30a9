import { createStore } from "zustand";
import { api, body } from "../api/client";
import type { Message } from "../api/types";
import { preference } from "../session/preferences";
import { reasonOf } from "../ui/toasts";
import { isUnread, newest, type ReadMarks, threadOf } from "./threads";

const MOST_KEPT = 500;

interface Inbox {
  /** The latest messages, oldest first. The history has the rest. */
  messages: Message[];
  loading: boolean;
  error: string | null;
}

export const inbox = createStore<Inbox>(() => ({ messages: [], loading: true, error: null }));

/** What came as events since the reading began, which is newer than its answer. */
let fresh: Message[] | null = null;

export function note(message: Message) {
  fresh?.push(message);
  inbox.setState(({ messages }) => ({ messages: newest([...messages, message], MOST_KEPT) }));
}

export async function loadInbox() {
  const mine: Message[] = (fresh = []);
  inbox.setState({ loading: true });
  try {
    const { items } = await body(api.GET("/messages", { params: { query: { limit: 2 * MOST_KEPT } } }));
    if (fresh !== mine) return;
    inbox.setState(({ messages }) => ({ messages: newest([...messages, ...items, ...mine], MOST_KEPT), error: null }));
  } catch (error) {
    if (fresh !== mine) return;
    inbox.setState({ error: reasonOf(error) });
  }
  fresh = null;
  inbox.setState({ loading: false });
}

export const readMarks = preference<ReadMarks>("messagesRead", (stored) =>
  Object.fromEntries(
    Object.entries(stored ?? {}).filter((entry): entry is [string, number] => typeof entry[1] === "number"),
  ),
);

export function markRead(thread: string) {
  const marks = readMarks.get();
  const last = inbox
    .getState()
    .messages.findLast((message) => threadOf(message) === thread && isUnread(message, marks));
  if (!last) return;
  const latest = Object.entries({ ...marks, [thread]: Date.parse(last.time) }).sort(([, a = 0], [, b = 0]) => b - a);
  readMarks.set(Object.fromEntries(latest.slice(0, MOST_KEPT)));
}
