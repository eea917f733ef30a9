import { Send } from "lucide-react";
import { useRef, useState } from "react";
import { createStore, useStore } from "zustand";
import type { Message, Schemas } from "../api/types";
import { useLive } from "../app/context";
import { text as calls } from "../calls/strings";
import { formatNumber } from "../i18n/strings";
import { Button } from "../ui/Button";
import { Select, TextArea } from "../ui/Field";
import { reasonOf } from "../ui/toasts";
import { send } from "./send";
import { text } from "./strings";
import { Templates } from "./Templates";

const MOST_BYTES = 1000;
const PRIORITIES = ["routine", "urgent", "flash", "emergency"] as const;

/** By thread. A draft outlives the screen, which an emergency may call the dispatcher away from. */
const drafts = createStore<Partial<Record<string, string>>>(() => ({}));

interface ComposerProps {
  thread: string;
  to: Schemas["Destination"];
  network: string | undefined;
}

export function Composer({ thread, to, network }: ComposerProps) {
  const live = useLive();
  const draft = useStore(drafts, (all) => all[thread] ?? "");
  const [priority, setPriority] = useState<Message["priority"]>("routine");
  const [sending, setSending] = useState(false);
  const [refusal, setRefusal] = useState<string | null>(null);
  const field = useRef<HTMLTextAreaElement>(null);
  const write = (words: string) => drafts.setState({ [thread]: words });
  const bytes = new TextEncoder().encode(draft).length;
  const tooLong = bytes > MOST_BYTES;
  const ready = live && !sending && !tooLong && draft.trim() !== "";

  async function submit() {
    if (!ready) return;
    setSending(true);
    setRefusal(null);
    try {
      await send({ to, network, priority, text: draft });
      const typedSince = drafts.getState()[thread] ?? "";
      if (typedSince.startsWith(draft)) write(typedSince.slice(draft.length));
      setPriority("routine");
    } catch (error) {
      setRefusal(reasonOf(error));
    }
    setSending(false);
  }

  return (
    <div className="stack message-composer">
      <TextArea
        bare
        ref={field}
        rows={2}
        label={text.message}
        placeholder={text.message}
        aria-invalid={tooLong}
        value={draft}
        onChange={write}
        onKeyDown={(event) => {
          if (event.key !== "Enter" || event.shiftKey || event.nativeEvent.isComposing) return;
          event.preventDefault();
          void submit();
        }}
      />
      {refusal !== null && (
        <p role="alert" className="refusal">
          {refusal}
        </p>
      )}
      <div className="row wrap">
        <Templates
          onChoose={(template) => {
            write(draft === "" ? template : `${draft.trimEnd()} ${template}`);
            field.current?.focus();
          }}
        />
        <Select
          bare
          label={calls.priorityLabel}
          options={PRIORITIES.map((value) => [value, calls.priority[value]])}
          value={priority}
          onChange={setPriority}
        />
        <small className="message-size figures" data-over={tooLong}>
          {tooLong && `${text.tooLong}: `}
          {text.size(formatNumber(bytes), formatNumber(MOST_BYTES))}
        </small>
        <Button look="primary" icon={Send} disabled={!ready} onClick={() => void submit()}>
          {text.send}
        </Button>
      </div>
    </div>
  );
}
