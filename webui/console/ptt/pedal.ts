import { createStore } from "zustand";
import { workstation } from "../settings/workstation";
import { isDown, Learner, type Report } from "./contact";

/** The part of WebHID that is used. TypeScript has no types for it. */
interface HidDevice {
  opened: boolean;
  vendorId: number;
  productId: number;
  productName: string;
  oninputreport: ((event: { reportId: number; data: DataView }) => void) | null;
  open: () => Promise<void>;
}
interface Hid extends EventTarget {
  getDevices: () => Promise<HidDevice[]>;
  requestDevice: (options: { filters: [] }) => Promise<HidDevice[]>;
}

const hid = () => (navigator as { hid?: Hid }).hid;
const hidName = ({ vendorId, productId }: HidDevice) => `hid:${vendorId}:${productId}:`;
const GAMEPAD = "gamepad:";
const POLL_MS = 20;

export interface PedalState {
  connected: boolean;
  down: boolean;
  /** While a pedal is being learnt: the name of the device that has moved, if one has. */
  learning: { found: string | null } | null;
}

/** A foot or hand switch that appears as a gamepad or a HID device. Only a fresh press talks. */
export class Pedal {
  readonly state = createStore<PedalState>(() => ({ connected: false, down: false, learning: null }));
  readonly offersHid = hid() !== undefined;
  private learner?: Learner;
  private devices: HidDevice[] = [];
  /** A press that was under way when the page could not see it stays silent. */
  private blind = false;

  constructor(private readonly onChange: (down: boolean) => void) {}

  start(signal: AbortSignal) {
    let polling: ReturnType<typeof setInterval> | undefined;
    const follow = () => {
      clearInterval(polling);
      const wanted = this.learner !== undefined || workstation.getState().pedal?.source.startsWith(GAMEPAD);
      if (wanted) polling = setInterval(() => this.poll(), POLL_MS);
    };
    const reopen = () => void this.openHid(signal);
    const unsubscribe = [
      this.state.subscribe(follow),
      workstation.subscribe((now, before) => {
        if (now.pedal === before.pedal) return;
        this.set({ connected: false, down: false });
        follow();
        reopen();
      }),
    ];
    for (const type of ["connect", "disconnect"]) hid()?.addEventListener(type, reopen, { signal });
    // A hidden page's timers are slow, so the next poll is not awaited.
    document.addEventListener("visibilitychange", () => this.poll(), { signal });
    signal.addEventListener("abort", () => {
      for (const stop of unsubscribe) stop();
      clearInterval(polling);
      for (const device of this.devices) device.oninputreport = null;
    });
    follow();
    reopen();
  }

  /** Until `finishLearning`, the pedal does not talk. */
  learn() {
    this.learner = new Learner();
    this.set({ down: false });
    this.state.setState({ learning: { found: null } });
  }

  /** Lets the user pick a HID device in the browser's own dialog. */
  async chooseHid() {
    const chosen = await hid()?.requestDevice({ filters: [] });
    if (chosen?.length) await this.openHid();
  }

  finishLearning(keep: boolean) {
    const pedal = this.learner?.contact();
    if (!this.learner) return;
    this.learner = undefined;
    this.state.setState({ learning: null });
    if (keep && pedal) workstation.setState({ pedal });
  }

  private async openHid(signal?: AbortSignal) {
    const devices = await (hid()?.getDevices() ?? Promise.resolve([])).catch(() => []);
    if (signal?.aborted) return;
    this.devices = devices;
    for (const device of devices) {
      device.oninputreport = ({ reportId, data }) => {
        const bytes = new Uint8Array(data.buffer, data.byteOffset, data.byteLength).slice();
        this.read({ source: `${hidName(device)}${reportId}`, name: device.productName, bytes });
      };
    }
    // One that another program holds stays closed, and is shown as not connected.
    await Promise.allSettled(devices.filter(({ opened }) => !opened).map((device) => device.open()));
    const source = workstation.getState().pedal?.source;
    if (source === undefined || source.startsWith(GAMEPAD)) return;
    const connected = devices.some((device) => device.opened && source.startsWith(hidName(device)));
    this.set(connected ? { connected } : { connected, down: false });
  }

  private poll() {
    const source = workstation.getState().pedal?.source;
    const isGamepad = source?.startsWith(GAMEPAD) === true;
    // A hidden page is told nothing of gamepads, so it would miss the release.
    if (document.hidden) {
      this.blind = isGamepad;
      if (isGamepad) this.set({ down: false });
      return;
    }
    if (!isGamepad && !this.learner) return;
    const gamepads = navigator.getGamepads().filter((gamepad) => gamepad !== null);
    for (const { id, buttons } of gamepads) {
      this.read({ source: GAMEPAD + id, name: id, bytes: Uint8Array.from(buttons, ({ pressed }) => Number(pressed)) });
    }
    if (isGamepad && !gamepads.some(({ id }) => GAMEPAD + id === source)) this.set({ connected: false, down: false });
  }

  private read(report: Report) {
    if (this.learner) {
      this.learner.add(report);
      const found = this.learner.contact()?.name ?? null;
      if (found !== this.state.getState().learning?.found) this.state.setState({ learning: { found } });
      return;
    }
    const { pedal } = workstation.getState();
    if (pedal?.source !== report.source) return;
    const down = isDown(pedal, report.bytes);
    this.blind &&= down;
    this.set({ connected: true, down: down && !this.blind });
  }

  private set(change: { connected?: boolean; down?: boolean }) {
    const before = this.state.getState();
    const { connected = before.connected, down = before.down } = change;
    if (connected !== before.connected || down !== before.down) this.state.setState({ connected, down });
    if (down !== before.down) this.onChange(down);
  }
}
