import { useState } from "react";
import { api } from "../api/client";
import type { Gate, Network, Schemas } from "../api/types";
import { Dialog } from "../ui/Dialog";
import { Checkbox, Select, TextField } from "../ui/Field";
import { common } from "../ui/strings";
import { text } from "./strings";

/** Only what the user changes is sent, so that the rest stays as the DAC has it. */
export function GateDialog({ network, gate, onClose }: { network: Network; gate: Gate; onClose: () => void }) {
  const [change, setChange] = useState<Schemas["GateChange"]>({});
  const set = (more: Schemas["GateChange"]) => setChange({ ...change, ...more });
  const shown = { ...gate, monitoring: gate.state === "monitoring", ...change };
  const radioTrunks = network.trunks.filter(({ handler }) =>
    network.handlers.some(({ id, access }) => id === handler && access === "radio"),
  );
  const isRadio = radioTrunks.some(({ id }) => id === gate.trunk);
  const path = { network: network.id, gate: Number(gate.id) };
  const run = () => api.PATCH("/networks/{network}/gates/{gate}", { params: { path }, body: change });
  const action = { label: common.save, run, disabled: Object.keys(change).length === 0 };
  return (
    <Dialog title={`${text.gate} ${gate.id} · ${gate.address}`} onClose={onClose} action={action}>
      <Checkbox
        label={text.takesCalls}
        checked={shown.incoming_calls ?? true}
        onChange={(on) => set({ incoming_calls: on })}
      />
      <Checkbox
        label={text.takesMessages}
        checked={shown.incoming_sms ?? true}
        onChange={(on) => set({ incoming_sms: on })}
      />
      {isRadio ? (
        <>
          <Checkbox
            label={text.monitors}
            checked={shown.monitoring ?? false}
            onChange={(on) => set({ monitoring: on })}
          />
          <Select
            label={text.trunk}
            options={radioTrunks.map(({ id, name }) => [id, name || id] as const)}
            value={String(shown.trunk)}
            onChange={(trunk) => set({ trunk })}
          />
        </>
      ) : (
        <TextField
          type="number"
          min={0}
          max={15}
          label={text.priority}
          value={String(shown.ptt_priority ?? "")}
          onChange={(value) => set({ ptt_priority: value === "" ? null : Number(value) })}
        />
      )}
      <TextField
        label={text.forward}
        value={shown.forward_to ?? ""}
        onChange={(to) => set({ forward_to: to || null })}
      />
    </Dialog>
  );
}
