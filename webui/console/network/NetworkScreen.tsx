import "./network.css";
import { Check, Circle, CircleDot, Ellipsis, Eye, ListTree, RotateCcw, Settings, TriangleAlert } from "lucide-react";
import { useState } from "react";
import { api } from "../api/client";
import type { Gate, Network, Schemas } from "../api/types";
import { go } from "../app/route";
import { useItem, useList } from "../centre/hooks";
import { useRight, useUser } from "../session/session";
import { Badge } from "../ui/Badge";
import { confirm } from "../ui/confirm";
import { Menu } from "../ui/Menu";
import { Panel } from "../ui/Panel";
import { attempt } from "../ui/toasts";
import { GateDialog } from "./GateDialog";
import { conditionOf, count } from "./gates";
import { GateUse } from "./GateUse";
import { text } from "./strings";

const LOOKS = {
  free: { tone: "neutral", icon: Circle },
  busy: { tone: "accent", icon: CircleDot },
  monitoring: { tone: "neutral", icon: Eye },
  unregistered: { tone: "warn", icon: TriangleAlert },
  circuitDown: { tone: "bad", icon: TriangleAlert },
} as const;

export function NetworkScreen() {
  return (
    <div className="network">
      {useList("networks").map((network) => (
        <Dac key={network.id} network={network} />
      ))}
    </div>
  );
}

const Free = ({ gates }: { gates: Gate[] }) => (
  <span className="muted figures">
    {gates.length === 0 ? text.noGates : `${count(gates, "free")} / ${gates.length} ${text.free}`}
  </span>
);

function Dac({ network }: { network: Network }) {
  const isUp = network.link === "up";
  const tools = (
    <>
      <Free gates={network.gates} />
      <Badge tone={isUp ? "good" : "bad"} icon={isUp ? Check : TriangleAlert}>
        {isUp ? text.up : text.down}
      </Badge>
    </>
  );
  return (
    <Panel title={`DAC · ${network.name}`} tools={tools}>
      {network.fault && <p className="refusal">{network.fault}</p>}
      <GateUse network={network.id} />
      {network.handlers.map((handler) => (
        <Handler key={handler.id} network={network} handler={handler} />
      ))}
    </Panel>
  );
}

function Handler({ network, handler }: { network: Network; handler: Schemas["Handler"] }) {
  const trunks = network.trunks.filter((trunk) => trunk.handler === handler.id);
  return (
    <details open className="network-branch">
      <summary>
        <strong>
          <bdi>{handler.name || handler.id}</bdi>
        </strong>
        <span className="muted">{`${text.access[handler.access]} · ${text.cell} ${handler.cell}`}</span>
        {handler.mode === "normal" ? (
          <span className="muted">{text.normal}</span>
        ) : (
          <Badge tone="warn" icon={TriangleAlert}>{`${text.fallback} ${handler.mode.toUpperCase()}`}</Badge>
        )}
      </summary>
      {trunks.map((trunk) => {
        const gates = network.gates.filter((gate) => gate.trunk === trunk.id);
        return (
          <details open key={trunk.id} className="network-branch">
            <summary>
              <bdi>{trunk.name || trunk.id}</bdi>
              <Free gates={gates} />
              {trunk.incoming_calls === false && <Badge tone="warn">{text.barred}</Badge>}
            </summary>
            <ul className="network-gates">
              {gates.map((gate) => (
                <GateCard key={gate.id} network={network} gate={gate} />
              ))}
            </ul>
          </details>
        );
      })}
    </details>
  );
}

function GateCard({ network, gate }: { network: Network; gate: Gate }) {
  const [editing, setEditing] = useState(false);
  const everywhere = useUser()?.organisations === "all";
  const [mayManage, mayTrace] = [useRight("manage_network") && everywhere, useRight("manage_system") && everywhere];
  const [channel, call] = [useItem("channels", gate.channel), useItem("calls", gate.channel)];
  const [name, condition] = [`${text.gate} ${gate.id}`, conditionOf(gate)];
  const reset = async () => {
    const path = { network: network.id, gate: Number(gate.id) };
    if (await confirm({ title: name, body: text.resetWarning, action: text.reset, danger: true })) {
      await attempt(api.POST("/networks/{network}/gates/{gate}/reset", { params: { path } }));
    }
  };
  const remarks = [gate.incoming_calls === false && text.barred, gate.forward_to && `→ ${gate.forward_to}`];
  return (
    <li className="card network-gate" aria-label={name}>
      <div className="row">
        <strong className="figures">{gate.id}</strong>
        <Badge {...LOOKS[condition]}>{text.states[condition]}</Badge>
        <span className="grow" />
        {mayManage && (
          <Menu
            label={name}
            icon={Ellipsis}
            items={[
              { label: text.settings, icon: Settings, run: () => setEditing(true) },
              mayTrace && { label: text.trace, icon: ListTree, run: () => go("trace", { gate: gate.id }) },
              { label: text.reset, icon: RotateCcw, danger: true, run: reset },
            ]}
          />
        )}
      </div>
      <bdi className="clip muted figures">
        {[channel?.name ?? call?.alias, ...remarks].filter(Boolean).join(" · ") || gate.address}
      </bdi>
      {editing && <GateDialog network={network} gate={gate} onClose={() => setEditing(false)} />}
    </li>
  );
}
