import { Zap } from "lucide-react";
import { useState } from "react";
import { request } from "../api/client";
import { formatSeconds } from "../i18n/time";
import { Badge } from "../ui/Badge";
import { Button } from "../ui/Button";
import { Select, TextField } from "../ui/Field";
import { Panel } from "../ui/Panel";
import { attempt } from "../ui/toasts";
import { type Fault, FAULT_KINDS, send } from "./simulator";
import { text } from "./strings";

const MODES = ["fbm1", "fbm2", "fbm31", "fbm32"].map((mode) => [mode, mode.toUpperCase()] as const);

export function Faults({ faults }: { faults: Fault[] }) {
  const [kind, setKind] = useState<Fault["kind"]>("i3_down");
  const [mode, setMode] = useState("fbm31");
  const [target, setTarget] = useState("");
  const [seconds, setSeconds] = useState("10");
  const struck = kind === "fallback" ? "cell" : kind.startsWith("gate_") ? "gate" : null;
  const inject = () =>
    send("/faults", {
      kind,
      seconds: Number(seconds),
      ...(kind === "fallback" && { mode }),
      ...(struck && target !== "" && { [struck]: Number(target) }),
    });
  return (
    <Panel title={text.faults}>
      <div className="stack">
        <form
          className="simulator-form"
          onSubmit={(event) => {
            event.preventDefault();
            void inject();
          }}
        >
          <Select
            label={text.fault}
            options={FAULT_KINDS.map((id) => [id, text.kinds[id]] as const)}
            value={kind}
            onChange={setKind}
          />
          {kind === "fallback" && <Select label={text.mode} options={MODES} value={mode} onChange={setMode} />}
          {struck && (
            <TextField
              type="number"
              min={0}
              label={text[struck]}
              placeholder={text.all}
              value={target}
              onChange={setTarget}
            />
          )}
          <TextField type="number" required min={1} label={text.seconds} value={seconds} onChange={setSeconds} />
          <Button type="submit" icon={Zap}>
            {text.inject}
          </Button>
        </form>
        <div className="row wrap">
          {faults.length === 0 && <span className="muted">{text.healthy}</span>}
          {faults.map(({ id, kind: active, seconds_left: left }) => (
            <Badge key={id} tone="warn" icon={Zap}>{`${text.kinds[active]} · ${formatSeconds(left)}`}</Badge>
          ))}
          {faults.length > 0 && (
            <Button onClick={() => void attempt(request("simulator/faults", { method: "DELETE" }))}>{text.heal}</Button>
          )}
        </div>
      </div>
    </Panel>
  );
}
