export const SPANS = { quarter: 15, hour: 60, shift: 12 * 60, week: 7 * 24 * 60 };
export type Span = keyof typeof SPANS | "other";

/** In milliseconds. Without `to`, it runs up to now. */
export interface Period {
  from: number;
  to: number | undefined;
}

export const latest = (span: keyof typeof SPANS): Period => ({
  from: Date.now() - SPANS[span] * 60_000,
  to: undefined,
});

/** As a `datetime-local` field wants it, in the browser's zone. */
export const localTime = (time: number) =>
  new Date(time - new Date(time).getTimezoneOffset() * 60_000).toISOString().slice(0, 16);

export const asQuery = ({ from, to }: Period) => ({
  from: new Date(from).toISOString(),
  to: to === undefined ? undefined : new Date(to).toISOString(),
});

export const queryString = (query: Record<string, string | undefined>) =>
  new URLSearchParams(
    Object.entries(query).filter((pair): pair is [string, string] => pair[1] !== undefined),
  ).toString();
