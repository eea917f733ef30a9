import "./simulator.css";
import { useCallback, useEffect, useState } from "react";
import { useRemote } from "../api/remote";
import { useCentre } from "../centre/hooks";
import { Select } from "../ui/Field";
import { Pending } from "../ui/Notice";
import { Panel } from "../ui/Panel";
import { Faults } from "./Faults";
import { Handset } from "./Handset";
import { read, type Simulation } from "./simulator";
import { text } from "./strings";

/** The simulator has no event stream. */
const POLL_MS = 500;
const SHOWN_MESSAGES = 5;

interface Received {
  text: string | null;
  status: number | null;
}

export function SimulatorScreen() {
  const [chosen, setChosen] = useState<string>();
  const load = useCallback(
    async (signal: AbortSignal) => {
      const simulation = await read<Simulation>("", signal);
      const radio = simulation.radios.find(({ address }) => address === chosen) ?? simulation.radios[0];
      const inbox = radio && (await read<{ items: Received[] }>(`/radios/${radio.address}/messages`, signal));
      return { ...simulation, radio, inbox: inbox?.items.slice(-SHOWN_MESSAGES) ?? [] };
    },
    [chosen],
  );
  const remote = useRemote(load);
  const { data, loading, reload } = remote;
  useEffect(() => {
    const timer = loading ? undefined : setTimeout(reload, POLL_MS);
    return () => clearTimeout(timer);
  }, [loading, reload]);
  const directory = useCentre((state) => state.directory);
  if (!data) return <Pending of={remote} />;
  const options = data.radios.map(
    ({ address }) => [address, `${directory.get(address)?.alias ?? ""} ${address}`.trim()] as const,
  );
  return (
    <div className="simulator">
      <Panel title={text.radio}>
        <div className="stack">
          <p className="muted">{text.intro}</p>
          {remote.error !== null && <p className="refusal">{remote.error}</p>}
          <Select
            label={text.which}
            options={options}
            value={chosen ?? data.radio?.address ?? ""}
            onChange={setChosen}
          />
          {data.radio && <Handset key={data.radio.address} radio={data.radio} />}
          {data.inbox.length > 0 && <strong>{text.inbox}</strong>}
          {data.inbox.map((message, place) => (
            <bdi key={place} className="card">
              {message.text ?? `${text.status} ${message.status ?? ""}`}
            </bdi>
          ))}
        </div>
      </Panel>
      <Faults faults={data.faults} />
    </div>
  );
}
