import { Check } from "lucide-react";
import type { MouseEvent } from "react";
import { useStore } from "zustand";
import { useDesk } from "../app/context";
import { Button } from "../ui/Button";
import { text } from "./strings";

/** With Ctrl, Command or Shift, or while multi-select is on, a click adds to the selection or takes from it. */
export function useSelection(id: string) {
  const { router, state } = useDesk().voice;
  return {
    selected: useStore(router.state, ({ selected }) => selected.includes(id)),
    select: ({ ctrlKey, metaKey, shiftKey }: MouseEvent) =>
      ctrlKey || metaKey || shiftKey || state.getState().adding ? router.toggle(id) : router.select(id),
  };
}

export function SelectButton({ channel }: { channel: string }) {
  const { selected, select } = useSelection(channel);
  return (
    <Button icon={selected ? Check : undefined} aria-pressed={selected} onClick={select}>
      {selected ? text.selected : text.select}
    </Button>
  );
}
