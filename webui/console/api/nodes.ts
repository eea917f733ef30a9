import type { Schemas } from "./types";

const PROBE_PAUSE_MS = 200;
const PROBE_LIMIT_MS = 4000;

/**
 * Which node of a standby pair the console uses. The page stays loaded when it moves over, so its audio needs no
 * new click. Without a pair, that is always the page's own.
 */
export class Nodes {
  private pair: Schemas["Failover"] | null = null;
  /** Null at the node that served the page. */
  private away: string | null = null;
  private hasMoved = false;
  private stay = new AbortController();
  private search: Promise<void> | null = null;

  /** Takes what the session says. The other node calls this page's own its peer. */
  learn(pair: Schemas["Failover"] | undefined) {
    this.pair = pair ? { peer: this.away ?? pair.peer, token: pair.token } : null;
  }

  /** Stands in for the cookie after a move: the other node gets none, and cannot renew this one's. */
  get token() {
    return this.hasMoved ? (this.pair?.token ?? null) : null;
  }

  get isAway() {
    return this.away !== null;
  }

  /** Aborts when the console leaves the node in use, which may be frozen and never answer. */
  get left() {
    return this.stay.signal;
  }

  /** The same address, at the node in use. */
  resolve(url: string) {
    return this.away === null ? url : `${this.away}/${url.slice(home().length + 1)}`;
  }

  /** Loads the console anew, from the node in use. */
  reopen() {
    if (this.away === null) location.reload();
    else location.assign(`${this.away}/`);
  }

  /** Settles once a node says that it is active, and the console uses that one. */
  findActive() {
    if (!this.pair) return Promise.resolve();
    const found = new AbortController();
    return (this.search ??= Promise.race([null, this.pair.peer].map((node) => this.watch(node, found))).finally(() => {
      found.abort();
      this.search = null;
    }));
  }

  private async watch(node: string | null, found: AbortController) {
    while (this.pair && !found.signal.aborted) {
      if (await isActive(node ?? home(), found.signal)) {
        found.abort();
        this.use(node);
        return;
      }
      await new Promise((resolve) => setTimeout(resolve, PROBE_PAUSE_MS));
    }
  }

  private use(node: string | null) {
    if (node === this.away) return;
    this.away = node;
    this.hasMoved = true;
    this.stay.abort();
    this.stay = new AbortController();
  }
}

export const nodes = new Nodes();

/** With no slash at its end, as the centre writes a peer. */
const home = () => new URL(".", document.baseURI).href.slice(0, -1);

async function isActive(node: string, stop: AbortSignal) {
  try {
    const signal = AbortSignal.any([stop, AbortSignal.timeout(PROBE_LIMIT_MS)]);
    const answer = await fetch(`${node}/healthz`, { signal, cache: "no-store" });
    return ((await answer.json()) as { status?: unknown }).status === "ok" && !stop.aborted;
  } catch {
    return false;
  }
}
