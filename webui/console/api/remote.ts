/** Data that is not part of the live state, and is read when a screen needs it. */
import { useCallback, useEffect, useState } from "react";
import { useCentre } from "../centre/hooks";
import { reasonOf } from "../ui/toasts";
import { body } from "./client";
import type { Page } from "./types";

export interface Remote<Data> {
  /** The last answer. It stays while a newer one is awaited. */
  data: Data | undefined;
  error: string | null;
  loading: boolean;
  reload: () => void;
}

/** Loads again when `load` changes, so it must be stable, and after each reconnection. */
export function useRemote<Data>(load: (signal: AbortSignal) => Promise<Data>): Remote<Data> {
  const epoch = useCentre((state) => state.epoch);
  const [turn, setTurn] = useState(0);
  const [last, setLast] = useState<{ load?: typeof load; turn?: number; data?: Data; error?: string }>({});
  useEffect(() => {
    const wanted = new AbortController();
    const { signal } = wanted;
    load(signal).then(
      (data) => signal.aborted || setLast({ load, turn, data }),
      (error: unknown) => signal.aborted || setLast({ load, turn, error: reasonOf(error) }),
    );
    return () => wanted.abort();
  }, [load, turn, epoch]);
  const reload = useCallback(() => setTurn((turn) => turn + 1), []);
  return { data: last.data, error: last.error ?? null, loading: last.load !== load || last.turn !== turn, reload };
}

type LoadPage<Item> = (cursor: string | undefined, signal: AbortSignal) => Promise<{ data?: Page<Item> }>;

/** A list that grows by a page at each call of `more`, which suits a table's `onEnd`. */
export function usePages<Item>(load: LoadPage<Item>): Remote<Item[]> & { more: () => void; complete: boolean } {
  const first = useRemote(useCallback((signal: AbortSignal) => body(load(undefined, signal)), [load]));
  const [grown, setGrown] = useState<{ from?: Page<Item>; page?: Page<Item>; asked?: string; error?: string }>({});
  const from = first.data;
  const own = grown.from === from ? grown : {};
  const page = own.page ?? from;
  const more = () => {
    const cursor = page?.next;
    if (!cursor || first.loading || own.asked === cursor) return;
    const asking = { from, page, asked: cursor };
    const settle = (change: typeof grown) => setGrown((now) => (now === asking ? { ...now, ...change } : now));
    setGrown(asking);
    body(load(cursor, AbortSignal.timeout(30_000))).then(
      ({ items, next }) => settle({ page: { items: [...page.items, ...items], next } }),
      (error: unknown) => settle({ error: reasonOf(error) }),
    );
  };
  return { ...first, data: page?.items, error: first.error ?? own.error ?? null, more, complete: !page?.next };
}
