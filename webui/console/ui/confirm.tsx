import type { ReactNode } from "react";
import { createStore, useStore } from "zustand";
import { Dialog } from "./Dialog";

interface Question {
  title: string;
  /** What will happen, and to whom. */
  body: ReactNode;
  action: string;
  danger?: boolean;
}

const asking = createStore<{ open: (Question & { answer: (yes: boolean) => void }) | null }>(() => ({ open: null }));

export function confirm(question: Question) {
  asking.getState().open?.answer(false);
  return new Promise<boolean>((resolve) => {
    const open = {
      ...question,
      answer(yes: boolean) {
        if (asking.getState().open === open) asking.setState({ open: null });
        resolve(yes);
      },
    };
    asking.setState({ open });
  });
}

export function Confirmation() {
  const open = useStore(asking, (state) => state.open);
  if (!open) return null;
  const { title, body, action, danger, answer } = open;
  return (
    <Dialog title={title} onClose={() => answer(false)} action={{ label: action, danger, run: () => answer(true) }}>
      <div>{body}</div>
    </Dialog>
  );
}
