import "./messages.css";
import { MessageSquare, SquarePen, TriangleAlert } from "lucide-react";
import { useState } from "react";
import { useStore } from "zustand";
import type { Message } from "../api/types";
import { linkTo, useParam } from "../app/route";
import { useCentre } from "../centre/hooks";
import { usePreference } from "../session/preferences";
import { useRight } from "../session/session";
import { Count } from "../ui/Badge";
import { IconButton } from "../ui/Button";
import { Empty, Pending } from "../ui/Notice";
import { Panel } from "../ui/Panel";
import { Time } from "../ui/Time";
import { inbox, loadInbox, readMarks } from "./inbox";
import { RecipientDialog } from "./RecipientDialog";
import { text } from "./strings";
import { Thread, wordsOf } from "./Thread";
import { isUnread, threadName, threadOf } from "./threads";

interface SummaryProps {
  thread: string;
  last: Message;
  unread: number;
  current: boolean;
}

function Summary({ thread, last, unread, current }: SummaryProps) {
  const [name, words] = useCentre((tables) => [threadName(tables, thread), wordsOf(tables, last)]);
  return (
    <li>
      <a href={linkTo("messages", { to: thread })} aria-current={current || undefined}>
        <span className="row">
          <strong className="grow clip">
            <bdi>{name}</bdi>
          </strong>
          <small className="muted">
            <Time at={last.time} />
          </small>
        </span>
        <span className="row">
          {last.state === "failed" && <TriangleAlert role="img" aria-hidden={false} aria-label={text.state.failed} />}
          <bdi className="grow clip muted">{words}</bdi>
          <Count value={unread} />
        </span>
      </a>
    </li>
  );
}

export function MessagesScreen() {
  const { messages, loading, error } = useStore(inbox);
  const marks = usePreference(readMarks);
  const open = useParam("to");
  const mayAct = useRight("dispatch");
  const [choosing, setChoosing] = useState(false);
  // A radio that has only sent statuses has no conversation: the unit board shows those.
  const texts = messages.filter((message) => message.text !== null).reverse();
  const threads = new Map<string, { last: Message; unread: number }>();
  for (const message of texts) {
    const summary = threads.get(threadOf(message)) ?? { last: message, unread: 0 };
    threads.set(threadOf(message), { ...summary, unread: summary.unread + Number(isUnread(message, marks)) });
  }
  return (
    <div className="messages-screen">
      <Panel
        flush
        title={text.threads}
        tools={
          mayAct && <IconButton look="plain" icon={SquarePen} label={text.compose} onClick={() => setChoosing(true)} />
        }
      >
        {(threads.size === 0 || error !== null) && (
          <Pending of={{ loading, error, reload: () => void loadInbox() }}>{text.none}</Pending>
        )}
        <ul className="message-threads">
          {[...threads].map(([thread, summary]) => (
            <Summary key={thread} thread={thread} current={thread === open} {...summary} />
          ))}
        </ul>
      </Panel>
      {open === undefined ? (
        <div className="panel">
          <Empty icon={MessageSquare}>{text.choose}</Empty>
        </div>
      ) : (
        <Thread key={open} thread={open} messages={messages.filter((message) => threadOf(message) === open)} />
      )}
      {choosing && <RecipientDialog onClose={() => setChoosing(false)} />}
    </div>
  );
}
