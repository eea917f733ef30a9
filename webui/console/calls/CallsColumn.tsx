import "./calls.css";
import { useList } from "../centre/hooks";
import { useRight } from "../session/session";
import { Panel } from "../ui/Panel";
import { CallCard } from "./CallCard";
import { Dialler } from "./Dialler";
import { QueuePanel } from "./QueuePanel";
import { RecentCalls } from "./RecentCalls";
import { text } from "./strings";

export function CallsColumn() {
  const mayAct = useRight("dispatch");
  // Oldest first, so that a new call never moves a button from under the pointer.
  const calls = useList("calls")
    .filter(({ state }) => state !== "ringing")
    .sort((a, b) => Date.parse(a.started) - Date.parse(b.started));
  return (
    <>
      <QueuePanel />
      {(mayAct || calls.length > 0) && (
        <Panel title={text.title} className="call-list">
          {mayAct && <Dialler />}
          {calls.map((call) => (
            <CallCard key={call.id} call={call} />
          ))}
        </Panel>
      )}
      <RecentCalls />
    </>
  );
}
