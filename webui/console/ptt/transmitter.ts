import { createStore } from "zustand";
import type { Floor, PositionRequest } from "../api/types";
import type { Tone } from "../audio/tones";

/** Speech from just before a release is still on its way from the microphone for this long. */
export const TAIL_MS = 150;
/** A floor granted sooner than this needs no waiting tone. */
const WAITING_TONE_MS = 500;

export interface PttState {
  /** The channel of the latest press. It stays after the release, so that `reason` can be read. */
  channel: string | null;
  floor: Floor | "idle";
  reason: string | null;
}

export interface TransmitterPorts {
  send: (request: PositionRequest) => void;
  sendAudio: (frame: Float32Array) => void;
  tone: (tone: Tone) => void;
  /** Why this position cannot talk now, if it cannot. */
  obstacle: () => string | null;
}

/**
 * Push to talk. Only the keys and pointers that are held decide whether the position transmits;
 * the centre's answers decide what is shown and sounded. A late answer therefore never keys it.
 */
export class Transmitter {
  readonly state = createStore<PttState>(() => ({ channel: null, floor: "idle", reason: null }));
  private readonly holders = new Set<string>();
  private keyed: string | null = null;
  private timer?: ReturnType<typeof setTimeout>;

  constructor(private readonly ports: TransmitterPorts) {}

  /** `holder` names the key or pointer. One channel at a time: the first press wins. */
  press(holder: string, channel: string) {
    if (this.holders.size > 0) {
      if (channel === this.state.getState().channel) this.holders.add(holder);
      return;
    }
    this.unkey();
    this.holders.add(holder);
    const reason = this.ports.obstacle();
    this.state.setState({ channel, floor: reason === null ? "waiting" : "denied", reason });
    if (reason !== null) {
      this.ports.tone("denied");
      return;
    }
    this.keyed = channel;
    this.ports.send({ type: "ptt", channel, on: true });
    this.timer = setTimeout(() => {
      if (this.state.getState().floor === "waiting") this.ports.tone("waiting");
    }, WAITING_TONE_MS);
  }

  release(holder: string) {
    if (!this.holders.delete(holder) || this.holders.size > 0) return;
    this.state.setState({ floor: "idle" });
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.unkey(), TAIL_MS);
  }

  /** Goes off air at once, whatever is held. Only a new press transmits again. */
  abort() {
    this.holders.clear();
    this.unkey();
    this.state.setState({ floor: "idle" });
  }

  /** Aborts, and tells a dispatcher who was talking why. */
  fail(reason: string) {
    if (this.holders.size > 0) {
      this.state.setState({ reason });
      this.ports.tone("denied");
    }
    this.abort();
  }

  capture(frame: Float32Array) {
    if (this.keyed !== null) this.ports.sendAudio(frame);
  }

  handleFloor(channel: string, floor: Floor, reason: string | null) {
    const shown = this.state.getState();
    if (channel !== shown.channel) return;
    const held = this.holders.size > 0 && this.keyed !== null;
    // A release without a reason answers an earlier press.
    if (floor === "released" && reason === null && (!held || shown.floor !== "granted")) return;
    const refused = floor === "denied" || floor === "released";
    if (!held && !refused) return;
    this.state.setState(held ? { floor, reason } : { reason });
    if (floor !== shown.floor && floor !== "waiting") this.ports.tone(refused ? "denied" : "granted");
  }

  private unkey() {
    clearTimeout(this.timer);
    if (this.keyed !== null) this.ports.send({ type: "ptt", channel: this.keyed, on: false });
    this.keyed = null;
  }
}
