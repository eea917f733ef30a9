import "./trace.css";
import { Check, Eraser, Pause, Play, TriangleAlert } from "lucide-react";
import { useEffect, useState } from "react";
import { useStore } from "zustand";
import { useParam } from "../app/route";
import { useList } from "../centre/hooks";
import { formatInstant, formatTime } from "../i18n/time";
import { Badge } from "../ui/Badge";
import { IconButton } from "../ui/Button";
import { Checkbox, Select } from "../ui/Field";
import { Empty } from "../ui/Notice";
import { Panel } from "../ui/Panel";
import type { Arrow } from "./chart";
import { followTrace, trace } from "./follow";
import { text } from "./strings";

const MOST_SHOWN = 300;

const choices = (all: string, values: (string | null)[]) =>
  [["", all], ...[...new Set(values)].flatMap((value) => (value ? [[value, value] as const] : []))] as const;

export function TraceScreen() {
  useEffect(followTrace, []);
  const { arrows: latest, missed, live } = useStore(trace);
  const [frozen, setFrozen] = useState<Arrow[] | null>(null);
  const [gate, setGate] = useState(useParam("gate") ?? "");
  const [call, setCall] = useState("");
  const [keepAlives, setKeepAlives] = useState(false);
  const [chosen, setChosen] = useState<Arrow | null>(null);
  const networks = useList("networks");
  const onGate = (frozen ?? latest).filter((arrow) => gate === "" || arrow.gate === gate);
  const shown = onGate
    .filter((arrow) => (call === "" || arrow.call === call) && (keepAlives || !arrow.message.includes("_INTERFACE_")))
    .slice(-MOST_SHOWN);
  const gates = choices(
    text.allGates,
    networks.flatMap((network) => network.gates.map(({ id }) => id)),
  );
  const tools = (
    <>
      {missed > 0 && <Badge tone="warn">{`${text.missed}: ${missed}`}</Badge>}
      <Badge tone={live ? "good" : "warn"} icon={live ? Check : TriangleAlert}>
        {live ? text.live : text.broken}
      </Badge>
      <IconButton
        icon={frozen ? Play : Pause}
        label={frozen ? text.resume : text.pause}
        onClick={() => setFrozen(frozen ? null : latest)}
      />
      <IconButton
        icon={Eraser}
        label={text.clear}
        disabled={frozen !== null}
        onClick={() => trace.setState({ arrows: [], missed: 0 })}
      />
    </>
  );
  return (
    <div className="trace">
      <Panel flush title={text.title} tools={tools}>
        <div className="trace-chart">
          <div className="trace-filters row wrap">
            <Select bare label={text.gate} options={gates} value={gate} onChange={setGate} />
            <Select
              bare
              label={text.call}
              options={choices(text.allCalls, [call, ...onGate.map((arrow) => arrow.call)])}
              value={call}
              onChange={setCall}
            />
            <Checkbox label={text.keepAlives} checked={keepAlives} onChange={setKeepAlives} />
          </div>
          <div className="trace-heads" aria-hidden>
            <span />
            <strong className="row">
              <span className="grow">DCS</span>DAC
            </strong>
          </div>
          {shown.length === 0 && <Empty>{text.waiting}</Empty>}
          <div className="trace-scroll">
            <div>
              {shown.map((arrow) => (
                <button
                  key={arrow.number}
                  className="trace-row"
                  aria-pressed={arrow.number === chosen?.number}
                  onClick={() => setChosen(arrow)}
                >
                  <span className="muted figures">{`${formatTime(arrow.time)}.${String(Date.parse(arrow.time) % 1000).padStart(3, "0")}`}</span>
                  <span className="trace-arrow" data-direction={arrow.direction}>
                    <code>{arrow.message}</code>
                  </span>
                  <span className="muted figures clip">
                    {[networks.length > 1 && arrow.network, arrow.call ?? arrow.gate].filter(Boolean).join(" ")}
                  </span>
                </button>
              ))}
            </div>
          </div>
        </div>
      </Panel>
      <Panel title={text.fields}>
        {chosen ? (
          <>
            <p>
              <strong>{chosen.message}</strong>
              <br />
              <span className="muted">{formatInstant(chosen.time)}</span>
            </p>
            <pre className="trace-fields" tabIndex={0}>
              {JSON.stringify(chosen.fields, null, 2)}
            </pre>
          </>
        ) : (
          <Empty>{text.choose}</Empty>
        )}
      </Panel>
    </div>
  );
}
