/** A small client of the centre. It reads R6DC_URL, R6DC_TOKEN and, for a standby pair, R6DC_PEER_URL. */

import { setTimeout as sleep } from "node:timers/promises";

import type { components } from "../../webui/console/api/schema.js";

export type Schemas = components["schemas"];

const nodes = [process.env.R6DC_URL, process.env.R6DC_PEER_URL].filter(Boolean);
/** At the node that last answered. Each failure turns to the other. */
export const api = () => `${(nodes[0] ?? "").replace(/\/$/, "")}/api/v1`;
export const token = process.env.R6DC_TOKEN ?? "";
const authorization = { Authorization: `Bearer ${token}` };

/** Tries four times. The key keeps a command from being carried out twice. */
export async function request<Answer>(method: string, route: string, body?: object): Promise<Answer> {
  const headers = { ...authorization, "Idempotency-Key": crypto.randomUUID() };
  for (let attempt = 1; ; attempt++) {
    let problem: Pick<Schemas["Problem"], "detail" | "retry">;
    try {
      const answer = await fetch(api() + route, { method, headers, body: body ? JSON.stringify(body) : null });
      if (answer.ok) return JSON.parse((await answer.text()) || "null") as Answer;
      problem = (await answer.json()) as Schemas["Problem"];
    } catch (error) {
      problem = { detail: String(error), retry: true };
    }
    if (!problem.retry || attempt === 4) throw new Error(problem.detail);
    nodes.reverse();
    await sleep((attempt - 1) * 1000);
  }
}

/** The events after that number. A lost connection resumes where it stopped. */
export async function* events(after: number): AsyncGenerator<Schemas["Event"]> {
  for (let resumed = false; ; resumed = true) {
    if (resumed) {
      nodes.reverse();
      await sleep(1000);
    }
    // The centre sends a line every second, so silence means a dead link.
    const stop = new AbortController();
    const silence = setTimeout(() => {
      stop.abort();
    }, 5000);
    try {
      const url = `${api()}/events?after=${String(after)}`;
      const answer = await fetch(url, { headers: authorization, signal: stop.signal });
      if (answer.status >= 500 || answer.status === 429) continue;
      if (!answer.ok || !answer.body) throw new Error(((await answer.json()) as Schemas["Problem"]).detail);
      let unfinished = "";
      for await (const text of answer.body.pipeThrough(new TextDecoderStream())) {
        silence.refresh();
        const lines = (unfinished + text).split("\n");
        unfinished = lines.pop() ?? "";
        for (const line of lines.filter((line) => line.startsWith("data:"))) {
          const event = JSON.parse(line.slice("data:".length)) as Schemas["Event"];
          after = event.seq;
          yield event;
        }
      }
    } catch (error) {
      // fetch reports a lost connection as a TypeError.
      if (!(error instanceof TypeError || stop.signal.aborted)) throw error;
    } finally {
      clearTimeout(silence);
    }
  }
}
