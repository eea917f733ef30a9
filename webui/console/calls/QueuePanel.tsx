import { Hand, Phone, PhoneIncoming, X } from "lucide-react";
import type { ReactNode } from "react";
import { api } from "../api/client";
import type { Call, Callback } from "../api/types";
import { useDesk } from "../app/context";
import { useCentre, useItem, useList } from "../centre/hooks";
import { formatNumber } from "../i18n/strings";
import { useRight, useUser } from "../session/session";
import { Count } from "../ui/Badge";
import { Empty } from "../ui/Notice";
import { Panel } from "../ui/Panel";
import { common } from "../ui/strings";
import { Elapsed } from "../ui/Time";
import { attempt } from "../ui/toasts";
import { CommandButton } from "./CommandButton";
import { byId, hangUp, take } from "./commands";
import { partyName, radioName } from "./parties";
import { PriorityBadge } from "./PriorityBadge";
import { isRequest, queueOf, waitingSince } from "./queue";
import { text } from "./strings";

const MOST_REQUESTS_SHOWN = 50;

interface EntryProps {
  of: Call | Callback;
  name: string;
  status: ReactNode;
  children: ReactNode;
}

function Entry({ of, name, status, children }: EntryProps) {
  const mayAct = useRight("dispatch");
  const request = isRequest(of);
  const usual = request ? (of.claimed_by === null ? "warn" : undefined) : "good";
  return (
    <article className="card call" aria-label={name} data-tone={of.priority === "emergency" ? "bad" : usual}>
      <div className="row call-head">
        {request ? <Hand /> : <PhoneIncoming />}
        <h3 className="grow">
          <bdi>{name}</bdi>
        </h3>
        <PriorityBadge priority={of.priority} />
        <Elapsed since={waitingSince(of)} />
      </div>
      <p className="clip" role={request ? undefined : "alert"}>
        {status}
      </p>
      {mayAct && <div className="call-actions">{children}</div>}
    </article>
  );
}

function RingingCall({ call }: { call: Call }) {
  const { voice } = useDesk();
  const name = useCentre(({ directory }) => partyName(call, directory));
  const answer = () => attempt(take(voice, api.POST("/calls/{id}/answer", byId(call.id))));
  return (
    <Entry of={call} name={name} status={[text.state.ringing, call.subaddress].filter(Boolean).join(" · ")}>
      <CommandButton look="good" icon={Phone} run={answer}>
        {text.answer}
      </CommandButton>
      <CommandButton look="danger" run={() => hangUp(call.id)}>
        {text.refuse}
      </CommandButton>
    </Entry>
  );
}

function Request({ request }: { request: Callback }) {
  const { voice } = useDesk();
  const holder = request.claimed_by;
  const mine = holder === useUser()?.name;
  const calling = useItem("calls", request.call) !== undefined;
  const path = byId(request.id);
  const claim = (take_over: boolean) => attempt(api.POST("/callbacks/{id}/claim", { ...path, body: { take_over } }));
  const release = () => attempt(api.DELETE("/callbacks/{id}/claim", path));
  const callBack = () => attempt(take(voice, api.POST("/callbacks/{id}/call", path)));
  const dismiss = () => attempt(api.DELETE("/callbacks/{id}", path));
  const claimed = (
    <>
      {text.claimedBy} <bdi>{holder}</bdi>
    </>
  );
  return (
    <Entry of={request} name={radioName(request)} status={holder === null ? text.reason[request.reason] : claimed}>
      {holder !== null && !mine ? (
        <CommandButton run={() => claim(true)}>{text.takeOver}</CommandButton>
      ) : (
        <>
          <CommandButton look="primary" run={callBack} {...(calling && { disabled: true })}>
            {text.callBack}
          </CommandButton>
          <CommandButton run={mine ? release : () => claim(false)}>{mine ? text.release : text.claim}</CommandButton>
          <CommandButton data-square icon={X} aria-label={common.dismiss} title={common.dismiss} run={dismiss} />
        </>
      )}
    </Entry>
  );
}

export function QueuePanel() {
  const queue = queueOf(useList("calls"), useList("callbacks"));
  const shown = queue.filter((waiting, place) => place < MOST_REQUESTS_SHOWN || !isRequest(waiting));
  return (
    <Panel title={text.queue} className="call-queue" tools={<Count value={queue.length} />}>
      {queue.length === 0 && <Empty>{text.emptyQueue}</Empty>}
      {shown.map((waiting) =>
        isRequest(waiting) ? (
          <Request key={waiting.id} request={waiting} />
        ) : (
          <RingingCall key={waiting.id} call={waiting} />
        ),
      )}
      {queue.length > shown.length && <p className="muted">{text.more(formatNumber(queue.length - shown.length))}</p>}
    </Panel>
  );
}
