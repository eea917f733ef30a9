import { type ComponentProps, useId, useMemo } from "react";
import { useList } from "../centre/hooks";
import { TextField } from "../ui/Field";
import { matcher } from "./parties";

const MOST_SUGGESTIONS = 12;

/** Takes an alias or an address, and suggests radios of the directory. */
export function RadioField(props: ComponentProps<typeof TextField>) {
  const id = useId();
  const directory = useList("directory");
  const { value } = props;
  const suggestions = useMemo(
    () => (value.trim() === "" ? [] : directory.filter(matcher(value)).slice(0, MOST_SUGGESTIONS)),
    [directory, value],
  );
  return (
    <>
      <TextField list={id} {...props} />
      <datalist id={id}>
        {suggestions.map(({ address, alias }) => (
          <option key={address} value={alias} label={address} />
        ))}
      </datalist>
    </>
  );
}
