import { api, ApiError, body } from "../api/client";
import type { Message, Schemas } from "../api/types";
import { centre } from "../centre/centre";
import { toast } from "../ui/toasts";
import { inbox, note } from "./inbox";
import { text } from "./strings";
import { threadName, threadOf } from "./threads";

/** Sent from this position, and not settled yet. */
const underWay = new Set<string>();

/** A request that got no answer. Sending the same again reuses its key, so the radio gets it once. */
let inDoubt: { request: string; key: string } | null = null;

/** Tells the sender of a failure, on whichever screen they are. */
export function followUp(message: Message) {
  if (message.state === "queued" || message.state === "sending" || !underWay.delete(message.id)) return;
  if (message.state === "failed") toast(text.failed(threadName(centre.getState(), threadOf(message))), "bad");
}

export async function send(message: Schemas["NewMessage"]) {
  const request = JSON.stringify(message);
  const key = inDoubt?.request === request ? inDoubt.key : crypto.getRandomValues(new Uint32Array(4)).join("-");
  inDoubt = null;
  try {
    const accepted = await body(api.POST("/messages", { body: message, headers: { "Idempotency-Key": key } }));
    const known = inbox.getState().messages.find(({ id }) => id === accepted.id);
    if (!known) note(accepted);
    underWay.add(accepted.id);
    followUp(known ?? accepted);
  } catch (error) {
    if (!(error instanceof ApiError) || error.status === 0 || error.status >= 500) inDoubt = { request, key };
    throw error;
  }
}
