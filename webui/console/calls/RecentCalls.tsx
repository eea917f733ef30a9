import { Phone, PhoneIncoming, PhoneMissed, PhoneOutgoing } from "lucide-react";
import { useState } from "react";
import { api, body } from "../api/client";
import { useRemote } from "../api/remote";
import type { Call } from "../api/types";
import { useDesk } from "../app/context";
import { useCentre, useEvents } from "../centre/hooks";
import { formatDuration } from "../i18n/time";
import { useRight } from "../session/session";
import { Pending } from "../ui/Notice";
import { Panel } from "../ui/Panel";
import { Time } from "../ui/Time";
import { attempt } from "../ui/toasts";
import { CommandButton } from "./CommandButton";
import { placeCall } from "./commands";
import { partyAddresses, partyName } from "./parties";
import { text } from "./strings";

const MOST = 20;

const load = (signal: AbortSignal) => body(api.GET("/calls", { params: { query: { limit: MOST } }, signal }));

function PastCall({ call }: { call: Call }) {
  const { voice } = useDesk();
  const name = useCentre(({ directory }) => partyName(call, directory));
  const mayAct = useRight("dispatch");
  const { connected, ended, direction } = call;
  const to = partyAddresses(call);
  const missed = direction === "in" && connected === null;
  const outcome = connected && ended ? formatDuration(connected, ended) : missed ? text.missed : call.cause?.text;
  const summary = [text.direction[direction], outcome].filter(Boolean).join(" · ");
  const Icon = missed ? PhoneMissed : direction === "in" ? PhoneIncoming : PhoneOutgoing;
  return (
    <li className="row" data-missed={missed}>
      <Icon />
      <div className="grow">
        <p className="row">
          <bdi className="grow clip">{name}</bdi>
          <small className="muted">
            <Time at={call.started} />
          </small>
        </p>
        <p className="clip muted" title={summary}>
          <small>{summary}</small>
        </p>
      </div>
      {mayAct && to.length > 0 && (
        <CommandButton
          data-square
          look="quiet"
          icon={Phone}
          aria-label={text.callName(name)}
          title={text.callName(name)}
          run={() => attempt(placeCall(voice, { to, network: call.network }))}
        />
      )}
    </li>
  );
}

export function RecentCalls() {
  const stored = useRemote(load);
  const [seen, setSeen] = useState<Call[]>([]);
  useEvents((event) => {
    if (event.type === "call.updated" && event.call.state === "ended")
      setSeen((seen) => [...seen, event.call].slice(-MOST));
  });
  const ended = [...(stored.data?.items ?? []), ...seen].filter(({ state }) => state === "ended");
  const calls = [...new Map(ended.map((call) => [call.id, call])).values()]
    .sort((a, b) => Date.parse(b.started) - Date.parse(a.started))
    .slice(0, MOST);
  return (
    <Panel title={text.recent} className="call-recent" flush>
      {calls.length === 0 ? (
        <Pending of={stored}>{text.noRecent}</Pending>
      ) : (
        <ul tabIndex={0} aria-label={text.recent}>
          {calls.map((call) => (
            <PastCall key={call.id} call={call} />
          ))}
        </ul>
      )}
    </Panel>
  );
}
