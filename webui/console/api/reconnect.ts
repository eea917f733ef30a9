import { nodes } from "./nodes";

/** The centre sends a heartbeat every second; this much silence is a dead link. */
const SILENCE_MS = 2300;
/** Lets messages that queued up behind a busy page be read before the link is given up. */
const GRACE_MS = 200;
/** A slow path needs several round trips before its first heartbeat. */
const CONNECT_MS = 8000;
const FIRST_RETRY_MS = 250;
const LAST_RETRY_MS = 2000;

/** One connection: calls `alive` at each sign of life, and settles when it ends or is aborted. */
type Attempt = (signal: AbortSignal, alive: () => void) => Promise<void>;

/** Repeats `attempt` until `stop`, giving up each connection that falls silent. */
export async function keepConnected(stop: AbortSignal, attempt: Attempt, onDown: () => void) {
  let retryMs = FIRST_RETRY_MS;
  const running = () => !stop.aborted;
  while (running()) {
    const connection = new AbortController();
    const abort = () => connection.abort();
    stop.addEventListener("abort", abort);
    let watchdog = setTimeout(abort, CONNECT_MS);
    const alive = () => {
      retryMs = FIRST_RETRY_MS;
      clearTimeout(watchdog);
      watchdog = setTimeout(() => (watchdog = setTimeout(abort, GRACE_MS)), SILENCE_MS);
    };
    // Every failure has the same remedy: say so, and try again.
    await attempt(connection.signal, alive).catch(() => undefined);
    clearTimeout(watchdog);
    stop.removeEventListener("abort", abort);
    abort();
    if (running()) onDown();
    await Promise.all([new Promise((resolve) => setTimeout(resolve, retryMs)), running() && nodes.findActive()]);
    retryMs = Math.min(retryMs * 2, LAST_RETRY_MS);
  }
}
