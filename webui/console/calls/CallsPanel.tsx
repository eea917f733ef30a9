import "./calls.css";
import { useStore } from "zustand";
import type { Call } from "../api/types";
import { useDesk, useLive } from "../app/context";
import { text } from "../strings";
import { Icon } from "../ui/Icon";
import { Panel } from "../ui/Panel";
import { formatDayAndTime, formatDuration } from "../ui/time";
import { CallCard } from "./CallCard";
import { Dialler } from "./Dialler";
import { partyAddress, partyName } from "./parties";

function PastCall({ call }: { call: Call }) {
  const { calls } = useDesk();
  const live = useLive();
  const address = partyAddress(call);
  const { connected, ended } = call;
  const length =
    connected && ended ? formatDuration(connected, Date.parse(ended)) : call.direction === "in" && text.calls.missed;
  return (
    <li className="row">
      <Icon name={call.direction} />
      <div className="grow">
        <p className="row">
          <strong className="grow">{partyName(call)}</strong>
          <time className="muted figures">{formatDayAndTime(call.started)}</time>
        </p>
        <p className={connected ? "muted" : "unanswered"}>
          {[text.calls.direction[call.direction], length, call.cause?.text].filter(Boolean).join(" · ")}
        </p>
      </div>
      {address !== null && (
        <button
          aria-label={text.calls.callBack(partyName(call))}
          disabled={!live}
          onClick={() => void calls.place(address)}
        >
          <Icon name="phone" />
        </button>
      )}
    </li>
  );
}

export function CallsPanel() {
  const desk = useDesk();
  const calls = useStore(desk.centre.state, (state) => state.calls);
  const history = useStore(desk.centre.state, (state) => state.history);
  const error = useStore(desk.calls.state, (state) => state.error);
  // Oldest first, so that a new call never moves a button from under the pointer.
  const queue = calls.toSorted((a, b) => Date.parse(a.started) - Date.parse(b.started));
  return (
    <div className="column side">
      <Panel title={text.calls.title} className="calls">
        <Dialler />
        {error !== null && (
          <p role="alert" className="refusal">
            {error}
          </p>
        )}
        {queue.length === 0 && <p className="muted">{text.calls.none}</p>}
        {queue.map((call) => (
          <CallCard key={call.id} call={call} />
        ))}
      </Panel>
      <Panel title={text.calls.history} className="history">
        {history.length === 0 && <p className="muted">{text.calls.noHistory}</p>}
        <ul>
          {history.map((call) => (
            <PastCall key={call.id} call={call} />
          ))}
        </ul>
      </Panel>
    </div>
  );
}
