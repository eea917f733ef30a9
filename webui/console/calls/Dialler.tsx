import { useRef, useState } from "react";
import { useStore } from "zustand";
import { useDesk, useLive } from "../app/context";
import { text } from "../strings";
import { Icon } from "../ui/Icon";

export function Dialler() {
  const { calls, centre } = useDesk();
  const directory = useStore(centre.state, (state) => state.directory);
  const live = useLive();
  const [typed, setTyped] = useState("");
  const [placing, setPlacing] = useState(false);
  const input = useRef<HTMLInputElement>(null);

  async function place() {
    setPlacing(true);
    const placed = await calls.place(typed);
    setPlacing(false);
    if (!placed) return;
    setTyped("");
    // Out of the field, the space bar talks.
    input.current?.blur();
  }

  return (
    <form
      className="row"
      onSubmit={(event) => {
        event.preventDefault();
        void place();
      }}
    >
      <input
        ref={input}
        className="grow"
        list="directory"
        required
        autoComplete="off"
        aria-label={text.calls.dial}
        placeholder={text.calls.dial}
        value={typed}
        onChange={(event) => setTyped(event.target.value)}
      />
      <datalist id="directory">
        {directory.map(({ address, alias }) => (
          <option key={address} value={alias ?? address} label={address} />
        ))}
      </datalist>
      <button className="primary" disabled={!live || placing}>
        <Icon name="phone" />
        {text.calls.call}
      </button>
    </form>
  );
}
