import { createStore } from "zustand";
import { startCalls } from "../calls/start";
import { centre, followCentre, type Link } from "../centre/centre";
import { startEmergencies } from "../emergencies/start";
import { startMessages } from "../messages/start";
import { startNetwork } from "../network/start";
import { Voice } from "../position/voice";
import { renewSession } from "../session/session";
import { startSimulator } from "../simulator/start";

/** One signed-in position: what runs whichever screen is open. */
export class Desk {
  /** `link` is up only while both the events and the position socket are. */
  readonly state = createStore<{ link: Link }>(() => ({ link: "connecting" }));
  readonly voice: Voice = new Voice(this);

  start(stop: AbortSignal) {
    for (const part of [centre, this.voice.socket.state]) part.subscribe(() => this.checkLink());
    // A change of rights closes the streams, so each new connection may bring other rights.
    centre.subscribe((now, before) => before.epoch > 0 && now.epoch !== before.epoch && void renewSession());
    this.voice.start(stop);
    for (const start of [startCalls, startEmergencies, startMessages, startNetwork, startSimulator]) start(this, stop);
    void followCentre(stop);
    if (window.isSecureContext) {
      // Browsers do not freeze a hidden page that holds a lock.
      const stopped = new Promise((resolve) => stop.addEventListener("abort", resolve));
      void navigator.locks.request("r6dc-awake", { mode: "shared" }, () => stopped);
    }
  }

  private checkLink() {
    const links = [centre.getState().link, this.voice.socket.state.getState().link];
    const link = (["down", "connecting"] as const).find((worst) => links.includes(worst)) ?? "up";
    if (link === this.state.getState().link) return;
    this.state.setState({ link });
    if (link === "down") this.voice.audio.tone("lost");
  }
}

/** A feature's work in the background, from signing in until `stop`. */
export type Start = (desk: Desk, stop: AbortSignal) => void;
