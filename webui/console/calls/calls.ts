import { createStore } from "zustand";
import type { Client } from "../api/client";
import type { Call } from "../api/types";
import type { Centre } from "../centre/centre";
import type { Router } from "../position/router";
import { addressOf } from "./parties";

const RING_PERIOD_MS = 3000;

/** Private calls. A call that this position places or answers becomes its selected channel. */
export class Calls {
  /** Why the last action failed. */
  readonly state = createStore<{ error: string | null }>(() => ({ error: null }));

  constructor(
    private readonly client: Client,
    private readonly centre: Centre,
    private readonly router: Router,
  ) {}

  place(typed: string) {
    return this.attempt(async () => {
      const to = [addressOf(typed, this.centre.state.getState().directory)];
      const response = await this.client.request("POST", "calls", { body: { to, priority: "routine" } });
      this.router.select(((await response.json()) as Call).id);
    });
  }

  answer(id: string) {
    return this.attempt(async () => {
      await this.client.request("POST", `calls/${id}/answer`);
      this.router.select(id);
    });
  }

  /** Hangs up, or refuses a call that is still ringing. */
  end(id: string) {
    return this.attempt(() => this.client.request("DELETE", `calls/${id}`));
  }

  /** Calls `ring` at once when a call comes in, and again while any waits. */
  ringUntil(stop: AbortSignal, ring: () => void) {
    let timer: ReturnType<typeof setInterval> | undefined;
    const silence = () => {
      clearInterval(timer);
      timer = undefined;
    };
    this.centre.state.subscribe(({ calls, link }) => {
      if (link !== "up" || !calls.some((call) => call.state === "ringing")) silence();
      else if (timer === undefined) {
        timer = setInterval(ring, RING_PERIOD_MS);
        ring();
      }
    });
    stop.addEventListener("abort", silence);
  }

  private async attempt(action: () => Promise<unknown>) {
    this.state.setState({ error: null });
    try {
      await action();
      return true;
    } catch (error) {
      this.state.setState({ error: error instanceof Error ? error.message : String(error) });
      return false;
    }
  }
}
