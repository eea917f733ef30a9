import { createStore } from "zustand";
import { TAIL_MS } from "../audio/frames";
import type { Tone } from "../audio/tones";
import type { AlertTone, Floor, PositionRequest } from "../position/messages";

/** A floor granted sooner than this needs no waiting tone. */
const WAITING_TONE_MS = 500;

/** `partial`: on air on some of the channels, and refused on others. */
export type Air = Floor | "idle" | "partial";

/** Why the position cannot talk at all. */
export type Obstacle = "offline" | "noMicrophone" | "nothingSelected";

export interface PttState {
  floor: Air;
  /** Each channel of the press that is held. */
  floors: Record<string, Floor>;
  /** By channel, as the centre words them. Like `obstacle`, they outlast the press, so that they can be read. */
  reasons: Record<string, string>;
  obstacle: Obstacle | null;
}

export interface TransmitterPorts {
  send: (request: PositionRequest) => void;
  sendAudio: (frame: Float32Array) => void;
  tone: (tone: Tone) => void;
  obstacle: () => Obstacle | null;
}

const OFF_AIR = { floor: "idle", floors: {} } as const;
const NO_REFUSAL = { reasons: {}, obstacle: null };

const isRefusal = (floor?: Floor) => floor === "denied" || floor === "released";

function overall(floors: Floor[]): Air {
  if (floors.includes("granted")) return floors.some(isRefusal) ? "partial" : "granted";
  if (floors.includes("waiting")) return "waiting";
  return floors.includes("released") ? "released" : "denied";
}

/**
 * Push to talk. Only the keys, pointers and pedals that are held decide whether the position transmits;
 * the centre's answers decide what is shown and sounded. A late answer therefore never keys it.
 */
export class Transmitter {
  readonly state = createStore<PttState>(() => ({ ...OFF_AIR, ...NO_REFUSAL }));
  private readonly holders = new Set<string>();
  /** Of the latest press or alert tone. */
  private targets: string[] = [];
  private keyed: string[] = [];
  private timer?: ReturnType<typeof setTimeout>;

  constructor(private readonly ports: TransmitterPorts) {}

  /** `holder` names the key, pointer or pedal. While a press is held, one for other channels is ignored. */
  press(holder: string, channels: string[], override = false) {
    if (this.holders.size > 0) {
      if (channels.length !== this.targets.length || !channels.every((id) => this.targets.includes(id))) return;
      this.holders.add(holder);
      const refused = this.keyed.filter((channel) => this.state.getState().floors[channel] !== "granted");
      if (override) this.key(refused, true);
      return;
    }
    this.unkey();
    this.holders.add(holder);
    this.targets = channels;
    const obstacle = this.ports.obstacle() ?? (channels.length === 0 ? "nothingSelected" : null);
    const floor = obstacle === null ? "waiting" : "denied";
    const floors = Object.fromEntries(channels.map((channel) => [channel, floor] as const));
    this.state.setState({ floor, floors, reasons: {}, obstacle });
    if (obstacle !== null) {
      this.ports.tone("denied");
      return;
    }
    this.keyed = channels;
    this.key(channels, override);
    this.timer = setTimeout(() => {
      if (this.state.getState().floor === "waiting") this.ports.tone("waiting");
    }, WAITING_TONE_MS);
  }

  release(holder: string) {
    if (!this.holders.delete(holder) || this.holders.size > 0) return;
    this.state.setState(OFF_AIR);
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.unkey(), TAIL_MS);
  }

  /** Forgets the holders whose release can no longer be seen. With none left, it is off air at once. */
  drop(isLost: (holder: string) => boolean = () => true) {
    const held = this.holders.size;
    for (const holder of this.holders) if (isLost(holder)) this.holders.delete(holder);
    if (this.holders.size > 0) return;
    this.unkey();
    if (held > 0) this.state.setState(OFF_AIR);
  }

  /** Goes off air, and tells a dispatcher who was talking why. Only a new press transmits again. */
  fail(obstacle: Obstacle) {
    // A press that was denied at once stays so until its release.
    if (this.keyed.length === 0) return;
    if (this.holders.size > 0) {
      this.state.setState({ obstacle });
      this.ports.tone("denied");
    }
    this.drop();
  }

  /** During a press, the tone goes into it. */
  alert(channels: string[], tone: AlertTone) {
    if (this.holders.size === 0) {
      this.targets = channels;
      this.dismiss();
    }
    for (const channel of this.targets) this.ports.send({ type: "alert", channel, tone });
  }

  dismiss() {
    this.state.setState(NO_REFUSAL);
  }

  capture(frame: Float32Array) {
    if (this.keyed.length > 0) this.ports.sendAudio(frame);
  }

  handleFloor(channel: string, floor: Floor, reason: string | null) {
    if (!this.targets.includes(channel)) return;
    const shown = this.state.getState();
    const held = this.holders.size > 0 && this.keyed.length > 0;
    // A release without a reason answers an earlier press.
    if (floor === "released" && reason === null && shown.floors[channel] !== "granted") return;
    if (!held && !isRefusal(floor)) return;

    const others = Object.entries(shown.reasons).filter(([other]) => other !== channel);
    const reasons = Object.fromEntries(reason === null ? others : [...others, [channel, reason]]);
    const floors = { ...shown.floors, [channel]: floor };
    this.state.setState(held ? { floor: overall(Object.values(floors)), floors, reasons } : { reasons });

    // Several channels that answer alike make one tone.
    const before = Object.values(shown.floors);
    if (isRefusal(floor) && !before.some(isRefusal) && others.length === 0) this.ports.tone("denied");
    if (floor === "granted" && !before.includes("granted")) this.ports.tone("granted");
  }

  private key(channels: string[], override: boolean) {
    for (const channel of channels) {
      this.ports.send(override ? { type: "override", channel } : { type: "ptt", channel, on: true });
    }
  }

  private unkey() {
    clearTimeout(this.timer);
    for (const channel of this.keyed) this.ports.send({ type: "ptt", channel, on: false });
    this.keyed = [];
  }
}
