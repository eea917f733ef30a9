import { createParser } from "eventsource-parser";
import type { Client } from "./client";
import type { CentreEvent } from "./types";

/** The events after `seq`. EventSource cannot send a token, nor show heartbeats, hence fetch. */
export async function* readEvents(client: Client, seq: number, signal: AbortSignal, alive: () => void) {
  const { body } = await client.request("GET", `events?after=${seq}`, { signal });
  if (!body) return;
  const events: CentreEvent[] = [];
  const parser = createParser({ onEvent: ({ data }) => events.push(JSON.parse(data) as CentreEvent) });
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  try {
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      alive();
      parser.feed(chunk.value);
      yield* events.splice(0);
    }
  } finally {
    await reader.cancel();
  }
}
