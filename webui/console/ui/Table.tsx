import { useVirtualizer } from "@tanstack/react-virtual";
import { ArrowDown, ArrowUp } from "lucide-react";
import { type ReactNode, useEffect, useMemo, useState } from "react";

export interface Column<Row> {
  title: string;
  /** A CSS grid track. The default shares what is left. */
  width?: string;
  cell: (row: Row) => ReactNode;
  /** Makes the column sortable. */
  order?: (a: Row, b: Row) => number;
  unseenTitle?: boolean;
}

interface TableProps<Row> {
  label: string;
  columns: Column<Row>[];
  rows: readonly Row[];
  rowKey: (row: Row) => string | number;
  /** Shown in place of the rows when there are none. */
  empty: ReactNode;
  /** A click on the row, or Enter. */
  onOpen?: (row: Row) => void;
  current?: string | number | null;
  tone?: (row: Row) => "warn" | "bad" | undefined;
  /** The last row has come into view. */
  onEnd?: () => void;
}

const rowHeight = () => (matchMedia("(pointer: coarse)").matches ? 48 : 36);

/** Fills its parent, and draws only the rows in view. */
export function Table<Row>({ label, columns, rows, rowKey, empty, onOpen, current, tone, onEnd }: TableProps<Row>) {
  const [scroller, setScroller] = useState<HTMLElement | null>(null);
  const [sort, setSort] = useState<{ index: number; sign: 1 | -1 } | null>(null);
  const order = sort && columns[sort.index]?.order;
  const sorted = useMemo(
    () => (sort && order ? rows.toSorted((a, b) => sort.sign * order(a, b)) : rows),
    [rows, sort, order],
  );
  // eslint-disable-next-line react-hooks/incompatible-library -- the React compiler is not used
  const virtual = useVirtualizer({
    count: sorted.length,
    getScrollElement: () => scroller,
    estimateSize: rowHeight,
    overscan: 6,
    scrollPaddingStart: 32,
  });
  const items = virtual.getVirtualItems();
  const atEnd = items.at(-1)?.index === sorted.length - 1;
  useEffect(() => {
    if (atEnd) onEnd?.();
  }, [atEnd, onEnd]);
  const gridTemplateColumns = columns.map(({ width }) => width ?? "minmax(6rem, 1fr)").join(" ");

  return (
    <div ref={setScroller} className="table" role="group" aria-label={label} tabIndex={0}>
      <div role="table" aria-label={label} aria-rowcount={sorted.length + 1}>
        <div role="row" aria-rowindex={1} className="table-head" style={{ gridTemplateColumns }}>
          {columns.map(({ title, order, unseenTitle }, index) => {
            const sign = sort?.index === index ? sort.sign : 0;
            return (
              <div
                key={index}
                role="columnheader"
                aria-sort={sign === 0 ? undefined : sign > 0 ? "ascending" : "descending"}
              >
                {order ? (
                  <button type="button" onClick={() => setSort(sign < 0 ? null : { index, sign: sign ? -1 : 1 })}>
                    {title}
                    {sign !== 0 && (sign > 0 ? <ArrowUp /> : <ArrowDown />)}
                  </button>
                ) : (
                  <span className={unseenTitle ? "unseen" : "clip"}>{title}</span>
                )}
              </div>
            );
          })}
        </div>
        <div style={{ height: virtual.getTotalSize(), paddingTop: items[0]?.start }}>
          {items.map(({ index, size }) => {
            const row = sorted[index] as Row;
            const key = rowKey(row);
            return (
              <div
                key={key}
                role="row"
                aria-rowindex={index + 2}
                aria-current={key === current || undefined}
                className="table-row"
                data-tone={tone?.(row)}
                style={{ gridTemplateColumns, height: size }}
                tabIndex={onOpen && 0}
                onClick={({ target }) =>
                  target instanceof Element && !target.closest("button, a, input, select") && onOpen?.(row)
                }
                onKeyDown={(event) => {
                  const { key, target, currentTarget } = event;
                  if (target !== currentTarget) return;
                  if (key === "Enter") onOpen?.(row);
                  const next = { ArrowUp: currentTarget.previousSibling, ArrowDown: currentTarget.nextSibling }[key];
                  if (!(next instanceof HTMLElement)) return;
                  event.preventDefault();
                  next.focus();
                }}
              >
                {columns.map(({ cell }, index) => (
                  <div key={index} role="cell">
                    {cell(row)}
                  </div>
                ))}
              </div>
            );
          })}
        </div>
      </div>
      {sorted.length === 0 && empty}
    </div>
  );
}
