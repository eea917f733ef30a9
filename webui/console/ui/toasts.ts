import { createStore } from "zustand";

export interface Toast {
  text: string;
  tone: "good" | "bad";
}

const MOST = 3;
const SHOWN_MS = { good: 4000, bad: 12_000 };

export const toasts = createStore<{ shown: Toast[] }>(() => ({ shown: [] }));

export function dismiss(toast: Toast) {
  toasts.setState(({ shown }) => ({ shown: shown.filter((other) => other !== toast) }));
}

export function toast(text: string, tone: Toast["tone"] = "good") {
  const added = { text, tone };
  toasts.setState(({ shown }) => ({ shown: [...shown.filter((old) => old.text !== text), added].slice(-MOST) }));
  setTimeout(() => dismiss(added), SHOWN_MS[tone]);
}

export const reasonOf = (error: unknown) => (error instanceof Error ? error.message : String(error));

/** Runs a command. A failure is shown as a toast, and gives undefined. */
export async function attempt<Result>(command: Promise<Result>) {
  try {
    return await command;
  } catch (error) {
    toast(reasonOf(error), "bad");
    return undefined;
  }
}
