import { Phone, Users } from "lucide-react";
import { useState } from "react";
import { useDesk, useLive } from "../app/context";
import { IconButton } from "../ui/Button";
import { reasonOf } from "../ui/toasts";
import { placeCall, resolve } from "./commands";
import { DialDialog } from "./dialogs";
import { RadioField } from "./RadioField";
import { text } from "./strings";

export function Dialler() {
  const { voice } = useDesk();
  const live = useLive();
  const [typed, setTyped] = useState("");
  const [refusal, setRefusal] = useState<string | null>(null);
  const [placing, setPlacing] = useState(false);
  const [options, setOptions] = useState(false);

  function type(value: string) {
    setTyped(value);
    setRefusal(null);
  }

  async function place(form: HTMLFormElement) {
    setPlacing(true);
    try {
      await placeCall(voice, { to: [resolve(typed)] });
      type("");
      // Out of the field, the space bar talks.
      form.querySelector<HTMLElement>(":focus")?.blur();
    } catch (error) {
      setRefusal(reasonOf(error));
    }
    setPlacing(false);
  }

  return (
    <>
      <form
        className="row call-dialler"
        onSubmit={(event) => {
          event.preventDefault();
          if (!placing) void place(event.currentTarget);
        }}
      >
        <RadioField bare required label={text.dial} placeholder={text.dial} value={typed} onChange={type} />
        <IconButton type="submit" look="primary" icon={Phone} label={text.call} disabled={!live} />
        <IconButton look="plain" icon={Users} label={text.options} disabled={!live} onClick={() => setOptions(true)} />
      </form>
      {refusal !== null && (
        <p role="alert" className="refusal">
          {refusal}
        </p>
      )}
      {options && <DialDialog first={typed} onPlaced={() => type("")} onClose={() => setOptions(false)} />}
    </>
  );
}
