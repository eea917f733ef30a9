import { createStore, type StoreApi } from "zustand";
import type { CentreState } from "../centre/centre";
import type { PositionRequest } from "./messages";
import {
  defaultRouting,
  isStanding,
  NORMAL,
  only,
  requestsBetween,
  resolve,
  type Routing,
  SILENT,
  type Volume,
  withListening,
} from "./routing";

export interface RouterPorts {
  centre: StoreApi<CentreState>;
  /** Where the choices about standing channels are kept. */
  kept: { get: () => Routing | null; set: (routing: Routing) => void };
  send: (request: PositionRequest) => void;
}

/** Keeps the centre's idea of this position equal to the dispatcher's choices, across reconnections. */
export class Router {
  readonly state = createStore<Routing>(() => SILENT);
  private passing = SILENT;
  /** Null while the socket is down. */
  private sent: Routing | null = null;
  private unavailable: string[] = [];

  constructor(private readonly ports: RouterPorts) {
    ports.centre.subscribe((now, before) => {
      // A centre that has just started refuses the channels that it has yet to learn, so all are asked for again.
      if (now.epoch !== before.epoch && this.sent) this.sent = SILENT;
      if (now.channels === before.channels && now.calls === before.calls && now.intercoms === before.intercoms) return;
      // An id may be used again, and the new channel must not take the talk key by itself.
      this.passing = only(this.passing, (id) => exists(now, id) || !exists(before, id));
      this.update();
    });
  }

  setConnected(up: boolean) {
    this.sent = up ? SILENT : null;
    this.update();
  }

  listen(id: string, on: boolean) {
    this.change(id, (routing) => withListening(routing, id, on));
    this.update();
  }

  /** An id may be given before the live state has it. */
  select(...selected: string[]) {
    for (const id of selected) this.change(id, (routing) => withListening(routing, id, true));
    const allStanding = selected.every((id) => this.isStanding(id));
    if (allStanding) this.ports.kept.set({ ...this.kept(), selected });
    this.passing = { ...this.passing, selected: allStanding ? [] : selected };
    this.update();
  }

  /** Selects what was just set up, until it ends, whether or not the live state has it yet. */
  selectWhileItLasts(id: string) {
    this.passing = withListening(this.passing, id, true);
    this.select(id);
  }

  /** Adds a channel to the selection, or takes it out. */
  toggle(id: string) {
    const { selected } = this.state.getState();
    this.select(...(selected.includes(id) ? selected.filter((other) => other !== id) : [...selected, id]));
  }

  setVolume(id: string, change: Partial<Volume>) {
    this.change(id, (routing) => ({
      ...routing,
      volumes: { ...routing.volumes, [id]: { ...(routing.volumes[id] ?? NORMAL), ...change } },
    }));
    this.update();
  }

  private isStanding(id: string) {
    return isStanding(this.ports.centre.getState().channels.get(id)) && !this.passing.listening.includes(id);
  }

  private kept() {
    return this.ports.kept.get() ?? defaultRouting(this.ports.centre.getState());
  }

  private change(id: string, edit: (routing: Routing) => Routing) {
    if (!this.isStanding(id)) {
      this.passing = edit(this.passing);
      return;
    }
    const before = this.kept();
    const after = edit(before);
    if (after !== before) this.ports.kept.set(after);
  }

  private update() {
    const centre = this.ports.centre.getState();
    const routing = resolve(this.kept(), this.passing, (id) => exists(centre, id));
    if (requestsBetween(this.state.getState(), routing).length > 0) this.state.setState(routing);
    if (!this.sent) return;
    // The centre drops an ended call by itself, after its last words: asking it to would cut them.
    // It may also have dropped a channel that was unavailable, so that is asked for again.
    const unavailable = routing.listening.filter((id) => centre.channels.get(id)?.available === false);
    const isBack = (id: string) => this.unavailable.includes(id) && centre.channels.get(id)?.available === true;
    const held = only(this.sent, (id) => exists(centre, id) && !isBack(id));
    for (const request of requestsBetween(held, routing)) this.ports.send(request);
    this.sent = routing;
    this.unavailable = unavailable;
  }
}

const exists = ({ channels, calls, intercoms }: CentreState, id: string) =>
  channels.has(id) || calls.has(id) || intercoms.has(id);
