import { ArrowDownLeft, Check, Clock, TriangleAlert } from "lucide-react";
import { useEffect } from "react";
import type { Message } from "../api/types";
import { linkTo } from "../app/route";
import { CommandButton } from "../calls/CommandButton";
import { PriorityBadge } from "../calls/PriorityBadge";
import { useCentre } from "../centre/hooks";
import type { Tables } from "../centre/state";
import { useRight } from "../session/session";
import { Empty } from "../ui/Notice";
import { Panel } from "../ui/Panel";
import { Time } from "../ui/Time";
import { attempt } from "../ui/toasts";
import { text as units } from "../units/strings";
import { Composer } from "./Composer";
import { markRead } from "./inbox";
import { send } from "./send";
import { text } from "./strings";
import { destinationOf, threadName } from "./threads";

const ICONS = { queued: Clock, sending: Clock, sent: Check, failed: TriangleAlert, received: ArrowDownLeft };

/** The text, or the status with its label in the radio's organisation. */
export function wordsOf({ units: known, statusTables }: Tables, message: Message) {
  if (message.status === null) return message.text;
  const radio = message.direction === "in" ? message.from : message.to;
  const organisation = typeof radio === "string" ? known.get(radio)?.organisation : undefined;
  const label = statusTables.get(String(organisation))?.codes.find(({ code }) => code === message.status)?.label;
  return [units.code(String(message.status)), label].filter(Boolean).join(": ");
}

function Bubble({ message, named }: { message: Message; named: boolean }) {
  const { to, network, priority, state, status, encrypt, application, cause } = message;
  const words = useCentre((tables) => wordsOf(tables, message));
  const mayAct = useRight("dispatch");
  const Icon = ICONS[state];
  return (
    <li className="card message" data-direction={message.direction} data-state={state}>
      {named && message.direction === "in" && (
        <strong>
          <bdi>{message.alias ?? message.from ?? text.unknown}</bdi>
        </strong>
      )}
      <p dir="auto">{words}</p>
      <small className="row wrap muted">
        <Time at={message.time} />
        <Icon />
        {[text.state[state], state === "failed" && cause?.text].filter(Boolean).join(": ")}
        <PriorityBadge priority={priority} />
      </small>
      {mayAct && state === "failed" && to !== null && (
        <CommandButton
          run={() => attempt(send({ to, network, priority, status, encrypt, application, text: message.text }))}
        >
          {text.sendAgain}
        </CommandButton>
      )}
    </li>
  );
}

export function Thread({ thread, messages }: { thread: string; messages: Message[] }) {
  const name = useCentre((tables) => threadName(tables, thread));
  const mayAct = useRight("dispatch");
  const to = destinationOf(thread);
  const last = messages.at(-1);
  useEffect(() => {
    const read = () => document.hidden || markRead(thread);
    read();
    document.addEventListener("visibilitychange", read);
    return () => document.removeEventListener("visibilitychange", read);
  }, [thread, last]);
  return (
    <Panel flush title={name} tools={typeof to === "string" && to !== name && <span className="muted">{to}</span>}>
      <div className="message-log" role="log" aria-label={name} tabIndex={0}>
        {messages.length === 0 && <Empty>{text.none}</Empty>}
        <ol className="stack">
          {messages.map((message) => (
            <Bubble key={message.id} message={message} named={typeof to !== "string"} />
          ))}
        </ol>
        <a href={linkTo("history", typeof to === "string" ? { radio: to } : {})}>{text.older}</a>
      </div>
      {mayAct && to !== null && <Composer thread={thread} to={to} network={last?.network} />}
    </Panel>
  );
}
