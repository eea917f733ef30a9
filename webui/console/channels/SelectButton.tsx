import { useStore } from "zustand";
import { useDesk } from "../app/context";
import { text } from "../strings";
import { Icon } from "../ui/Icon";

export function SelectButton({ channel }: { channel: string }) {
  const { router } = useDesk();
  const selected = useStore(router.state, (state) => state.selected === channel);
  return (
    <button className="select" aria-pressed={selected} onClick={() => router.select(channel)}>
      {selected && <Icon name="check" />}
      {selected ? text.channels.selected : text.channels.select}
    </button>
  );
}
