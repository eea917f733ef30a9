import { useState } from "react";
import { Checkbox, SearchField } from "../ui/Field";
import { common } from "../ui/strings";
import { useNames } from "./names";
import { text } from "./strings";

/** A longer list gets a search field. */
const SHORT = 12;

interface PickerProps {
  label: string;
  options: string[];
  /** In the order of choosing. */
  value: string[];
  onChange: (value: string[]) => void;
  /** Without them, the options are channels or calls. */
  names?: string[];
}

export function Picker({ label, options, value, onChange, names }: PickerProps) {
  const [search, setSearch] = useState("");
  const channelNames = useNames(options);
  const shown = options
    .map((id, index) => ({ id, name: (names ?? channelNames)[index] ?? id }))
    .filter(({ name }) => name.toLowerCase().includes(search.toLowerCase()));
  return (
    <fieldset className="stack">
      <legend>{label}</legend>
      {options.length > SHORT && <SearchField label={common.search} value={search} onChange={setSearch} />}
      <div className="channel-picker">
        {shown.map(({ id, name }) => (
          <Checkbox
            key={id}
            label={<bdi>{name}</bdi>}
            checked={value.includes(id)}
            onChange={(on) => onChange(on ? [...value, id] : value.filter((other) => other !== id))}
          />
        ))}
      </div>
      <p className="muted">{shown.length === 0 ? text.form.none : text.form.chosen(value.length)}</p>
    </fieldset>
  );
}
