import { createStore } from "zustand";
import type { Centre } from "../centre/centre";
import { preferences } from "../session/preferences";
import { defaultGroups, requestsBetween, resolve, type Routing, SILENT, withListening, withoutEnded } from "./routing";
import type { PositionSocket } from "./socket";

/** Keeps the centre's idea of this position equal to the dispatcher's choices, across reconnections. */
export class Router {
  readonly state = createStore<Routing>(() => SILENT);
  private calls = SILENT;
  private sent = SILENT;

  constructor(
    private readonly centre: Centre,
    private readonly socket: PositionSocket,
  ) {
    centre.state.subscribe(() => this.update());
    socket.state.subscribe(() => {
      this.sent = SILENT;
      this.update();
    });
  }

  listen(id: string, on: boolean) {
    if (this.isGroup(id)) preferences.setState({ groups: withListening(this.groups(), id, on) });
    else this.calls = withListening(this.calls, id, on);
    this.update();
  }

  select(id: string) {
    const { listening } = this.state.getState();
    const calls = { listening: this.calls.listening.filter((call) => listening.includes(call)), selected: null };
    const selecting = (routing: Routing) => ({ ...withListening(routing, id, true), selected: id });
    if (this.isGroup(id)) preferences.setState({ groups: selecting(this.groups()) });
    this.calls = this.isGroup(id) ? calls : selecting(calls);
    this.update();
  }

  private isGroup(id: string) {
    return this.centre.state.getState().channels.some((channel) => channel.id === id);
  }

  private groups() {
    return preferences.getState().groups ?? defaultGroups(this.centre.state.getState());
  }

  private update() {
    const centre = this.centre.state.getState();
    const routing = resolve({ groups: preferences.getState().groups, calls: this.calls }, centre);
    if (requestsBetween(this.state.getState(), routing).length > 0) this.state.setState(routing);
    if (centre.link !== "up" || this.socket.state.getState().link !== "up") return;
    for (const request of requestsBetween(withoutEnded(this.sent, centre), routing)) this.socket.send(request);
    this.sent = routing;
  }
}
