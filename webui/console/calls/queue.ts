import type { Call, Callback } from "../api/types";

const RANK = { routine: 0, urgent: 1, flash: 2, broadcast: 3, crisis: 4, emergency: 5 };

type Waiting = Call | Callback;

export const isRequest = (waiting: Waiting) => "claimed_by" in waiting;
export const waitingSince = (waiting: Waiting) => (isRequest(waiting) ? waiting.time : waiting.started);

/** Ringing calls and requests to talk: the highest priority first, then the oldest. */
export const queueOf = (calls: Call[], requests: Callback[]): Waiting[] =>
  [...calls.filter(({ state }) => state === "ringing"), ...requests].sort(
    (a, b) => RANK[b.priority] - RANK[a.priority] || Date.parse(waitingSince(a)) - Date.parse(waitingSince(b)),
  );
