import type { Message, Schemas } from "../api/types";
import type { Tables } from "../centre/state";
import { text } from "./strings";

type Destination = Schemas["Destination"];

const UNKNOWN = "unknown";

/** An address, `group-N`, `function-ORGANISATION-N` or `unknown`. It also stands in the address bar. */
export function threadOf({ direction, from, to }: Message) {
  if (to !== null && typeof to === "object")
    return "group" in to ? `group-${to.group}` : `function-${to.organisation}-${to.function}`;
  return (direction === "in" ? from : to) ?? UNKNOWN;
}

/** Null when nobody can be answered. */
export function destinationOf(thread: string): Destination | null {
  if (/^\d{9}$/.test(thread)) return thread;
  const [, first, second] = thread.split("-").map(Number);
  if (/^group-\d+$/.test(thread) && first !== undefined) return { group: first };
  if (/^function-\d+-\d+$/.test(thread) && first !== undefined && second !== undefined)
    return { organisation: first, function: second };
  return null;
}

export function threadName({ directory, channels }: Tables, thread: string) {
  const to = destinationOf(thread);
  if (to === null) return text.unknown;
  if (typeof to === "string") return directory.get(to)?.alias ?? to;
  if ("function" in to) return text.function(`${to.organisation}/${to.function}`);
  return [...channels.values()].find(({ group }) => group === to.group)?.name ?? text.group(String(to.group));
}

export const byTime = (a: Message, b: Message) =>
  Date.parse(a.time) - Date.parse(b.time) || a.id.localeCompare(b.id, "en", { numeric: true });

/** Statuses belong to the unit board, and ask nobody to read them. */
export const isIncomingText = (message: Message) => message.direction === "in" && message.text !== null;

/** The time of the last text that was read, for each thread. */
export type ReadMarks = Partial<Record<string, number>>;

export const isUnread = (message: Message, marks: ReadMarks) =>
  isIncomingText(message) && Date.parse(message.time) > (marks[threadOf(message)] ?? 0);

/** The newest `most` of each kind, oldest first: a flood of statuses must not push out a text. */
export function newest(messages: Message[], most: number) {
  const all = [...new Map(messages.map((message) => [message.id, message])).values()].sort(byTime);
  const last = (isText: boolean) => all.filter((message) => (message.text !== null) === isText).slice(-most);
  return [...last(true), ...last(false)].sort(byTime);
}
