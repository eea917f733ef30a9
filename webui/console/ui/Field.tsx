import { Search } from "lucide-react";
import { type ComponentProps, useId } from "react";

interface Labelled {
  label: string;
  hint?: string;
  /** Keeps the label for screen readers only, as in a toolbar. */
  bare?: boolean;
}

type Control<Tag extends "input" | "select" | "textarea", Value = string> = Labelled &
  Omit<ComponentProps<Tag>, "onChange" | "value"> & { value: Value; onChange: (value: Value) => void };

function Frame({ id, label, hint, bare, children }: Labelled & { id: string; children: React.ReactNode }) {
  return (
    <div className="field">
      <label htmlFor={id} className={bare ? "unseen" : undefined}>
        {label}
      </label>
      {children}
      {hint && <small id={`${id}hint`}>{hint}</small>}
    </div>
  );
}

export function TextField({ label, hint, bare, onChange, ...rest }: Control<"input">) {
  const id = useId();
  return (
    <Frame {...{ id, label, hint, bare }}>
      <input
        id={id}
        autoComplete="off"
        aria-describedby={hint && `${id}hint`}
        onChange={(event) => onChange(event.target.value)}
        {...rest}
      />
    </Frame>
  );
}

export function TextArea({ label, hint, bare, onChange, ...rest }: Control<"textarea">) {
  const id = useId();
  return (
    <Frame {...{ id, label, hint, bare }}>
      <textarea
        id={id}
        aria-describedby={hint && `${id}hint`}
        onChange={(event) => onChange(event.target.value)}
        {...rest}
      />
    </Frame>
  );
}

type SelectProps<Value> = Control<"select", Value> & {
  options: readonly (readonly [value: NoInfer<Value>, label: string])[];
};

export function Select<Value extends string>({ label, hint, bare, options, onChange, ...rest }: SelectProps<Value>) {
  const id = useId();
  return (
    <Frame {...{ id, label, hint, bare }}>
      <select
        id={id}
        aria-describedby={hint && `${id}hint`}
        onChange={(event) => onChange(event.target.value as Value)}
        {...rest}
      >
        {options.map(([value, text]) => (
          <option key={value} value={value}>
            {text}
          </option>
        ))}
      </select>
    </Frame>
  );
}

type CheckboxProps = Omit<ComponentProps<"input">, "onChange"> & {
  label: React.ReactNode;
  checked: boolean;
  onChange: (checked: boolean) => void;
};

export function Checkbox({ label, onChange, ...rest }: CheckboxProps) {
  return (
    <label className="checkbox">
      <input type="checkbox" onChange={(event) => onChange(event.target.checked)} {...rest} />
      <span>{label}</span>
    </label>
  );
}

export function SearchField({ label, onChange, ...rest }: Omit<Control<"input">, "hint" | "bare">) {
  return (
    <div className="search">
      <Search />
      <input
        type="search"
        autoComplete="off"
        aria-label={label}
        placeholder={label}
        onChange={(event) => onChange(event.target.value)}
        {...rest}
      />
    </div>
  );
}
