import { badges } from "../app/badges";
import type { Start } from "../app/desk";
import { centre, onEvent } from "../centre/centre";
import { inbox, loadInbox, note, readMarks } from "./inbox";
import { followUp } from "./send";
import { isIncomingText, isUnread } from "./threads";

function countUnread() {
  const marks = readMarks.get();
  badges.setState({ messages: inbox.getState().messages.filter((message) => isUnread(message, marks)).length });
}

export const startMessages: Start = ({ voice }, stop) => {
  const subscriptions = [
    centre.subscribe((now, before) => now.epoch !== before.epoch && void loadInbox()),
    onEvent((event) => {
      if (event.type !== "message.updated") return;
      note(event.message);
      followUp(event.message);
      if (isIncomingText(event.message)) voice.audio.tone("message");
    }),
    inbox.subscribe(countUnread),
    readMarks.subscribe(countUnread),
  ];
  for (const unsubscribe of subscriptions) stop.addEventListener("abort", unsubscribe);
};
