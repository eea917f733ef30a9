import { api } from "../api/client";
import type { Emergency } from "../api/types";
import { placeCall } from "../calls/commands";
import { radioName } from "../calls/parties";
import { centre, type CentreState } from "../centre/centre";
import type { Voice } from "../position/voice";
import { confirm } from "../ui/confirm";
import { attempt, toast } from "../ui/toasts";
import { text } from "./strings";

/** Any later, and a change of the talk key's target would be a surprise. */
const CHANNEL_PATIENCE_MS = 10_000;

const path = ({ id }: Emergency) => ({ params: { path: { id } } });

/** The emergency's channel, while it can be joined. */
export function channelOf({ emergencies, channels }: CentreState, id: string) {
  const channel = channels.get(emergencies.get(id)?.channel ?? "");
  return channel?.available ? channel.id : null;
}

function channelOnceOpen(id: string) {
  return new Promise<string | null>((resolve) => {
    const finish = () => {
      clearTimeout(timer);
      unsubscribe();
      resolve(channelOf(centre.getState(), id));
    };
    const check = (state: CentreState) => {
      if (channelOf(state, id) !== null || !state.emergencies.has(id)) finish();
    };
    const timer = setTimeout(finish, CHANNEL_PATIENCE_MS);
    const unsubscribe = centre.subscribe(check);
    check(centre.getState());
  });
}

export const acknowledge = (emergency: Emergency) =>
  attempt(api.POST("/emergencies/{id}/acknowledge", path(emergency)));

export async function acceptAndJoin(voice: Voice, emergency: Emergency) {
  if (!(await attempt(api.POST("/emergencies/{id}/accept", path(emergency))))) return;
  const channel = await channelOnceOpen(emergency.id);
  if (channel !== null) voice.router.select(channel);
  else if (centre.getState().emergencies.has(emergency.id)) toast(text.noChannel(radioName(emergency)), "bad");
}

export const callRadio = (voice: Voice, emergency: Emergency) =>
  Promise.all([
    attempt(placeCall(voice, { to: [emergency.address], priority: "emergency", network: emergency.network })),
    acknowledge(emergency),
  ]);

/** Ends only what the dispatcher saw when the question was put. */
export async function end(emergency: Emergency, how: "refuse" | "clear") {
  const name = radioName(emergency);
  const question = { title: text[`${how}Title`], body: text[`${how}Body`](name), action: text[how], danger: true };
  if (!(await confirm(question))) return;
  const now = centre.getState().emergencies.get(emergency.id);
  if (now?.signalled === emergency.signalled) await attempt(api.POST(`/emergencies/{id}/${how}`, path(emergency)));
  else if (now) toast(text.signalledAgain(name), "bad");
}
