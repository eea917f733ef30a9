import { createParser } from "eventsource-parser";
import { request } from "./client";

/** Server-sent events, in the batches in which they arrive. EventSource hides heartbeats and refusals, hence fetch. */
export async function* readStream<Event>(path: string, signal: AbortSignal, alive: () => void) {
  const { body } = await request(path, { signal });
  if (!body) return;
  const events: Event[] = [];
  const parser = createParser({ onEvent: ({ data }) => events.push(JSON.parse(data) as Event) });
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  try {
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      alive();
      parser.feed(chunk.value);
      if (events.length > 0) yield events.splice(0);
    }
  } finally {
    await reader.cancel();
  }
}
