import { api, body } from "../api/client";
import type { Call, Party, Schemas } from "../api/types";
import { centre } from "../centre/centre";
import type { Voice } from "../position/voice";
import { confirm } from "../ui/confirm";
import { attempt, toast } from "../ui/toasts";
import { addressOf, partyName, radioName } from "./parties";
import { text } from "./strings";

export const byId = (id: string) => ({ params: { path: { id } } });

export const resolve = (typed: string) => addressOf(typed, centre.getState().directory.values());

const ENDINGS_KEPT = 50;

/** The calls that were placed here, and the last that ended: either news may come first. */
const placed = new Set<string>();
let endings: Call[] = [];

export function noteEnding(call: Call) {
  endings = [...endings.slice(-ENDINGS_KEPT), call];
  if (!placed.delete(call.id) || call.connected !== null || call.cause === null) return;
  toast(text.failed(partyName(call, centre.getState().directory), call.cause.text), "bad");
}

/** The call that a command gives becomes the target of the talk key. */
export async function take(voice: Voice, command: Promise<{ data?: Call }>) {
  const { id } = await body(command);
  placed.add(id);
  const ended = endings.find((call) => call.id === id);
  if (ended) noteEnding(ended);
  else voice.router.select(id);
}

export const placeCall = (voice: Voice, dial: Schemas["Dial"]) => take(voice, api.POST("/calls", { body: dial }));

export function hangUp(id: string) {
  placed.delete(id);
  return attempt(api.DELETE("/calls/{id}", byId(id)));
}

export async function intrude(voice: Voice, radio: Party) {
  const question = {
    title: text.intrude,
    body: text.intrudeBody(radioName(radio)),
    action: text.intrude,
    danger: true,
  };
  if (await confirm(question)) await attempt(take(voice, api.POST("/intrusions", { body: { caller: radio.address } })));
}

export async function clearRemotely(radio: Party) {
  const name = radioName(radio);
  if (!(await confirm({ title: text.clear, body: text.clearBody(name), action: text.clear, danger: true }))) return;
  if (await attempt(api.POST("/clearings", { body: { caller: radio.address } }))) toast(text.cleared(name));
}
