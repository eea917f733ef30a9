import { createStore } from "zustand";
import { Client } from "../api/client";
import type { PositionMessage } from "../api/types";
import { AudioDevices } from "../audio/devices";
import { Calls } from "../calls/calls";
import { Centre, type Link } from "../centre/centre";
import { Router } from "../position/router";
import { PositionSocket } from "../position/socket";
import { watchInputs } from "../ptt/inputs";
import { Transmitter } from "../ptt/transmitter";
import { signOut } from "../session/session";
import { text } from "../strings";

/** One signed-in position: builds its parts and wires them together. Views read the parts' stores. */
export class Desk {
  /** `link` is up only while both the events and the position socket are. */
  readonly state = createStore<{ link: Link; error: string | null }>(() => ({ link: "connecting", error: null }));
  readonly audio = new AudioDevices();
  readonly centre: Centre;
  readonly router: Router;
  readonly calls: Calls;
  readonly transmitter: Transmitter;
  private readonly socket: PositionSocket;

  constructor(token: string) {
    const client = new Client(token, () => signOut(true));
    this.socket = new PositionSocket(token);
    this.centre = new Centre(client);
    this.router = new Router(this.centre, this.socket);
    this.calls = new Calls(client, this.centre, this.router);
    this.transmitter = new Transmitter({
      send: (request) => this.socket.send(request),
      sendAudio: (frame) => this.socket.sendAudio(frame),
      tone: (tone) => this.audio.tone(tone),
      obstacle: () => this.obstacle(),
    });
    this.audio.onCapture = (frame) => this.transmitter.capture(frame);
    this.socket.onAudio = (frame) => this.audio.play(frame);
    this.socket.onMessage = (message) => this.handle(message);
    for (const part of [this.centre, this.socket, this.audio]) part.state.subscribe(() => this.checkHealth());
  }

  start(stop: AbortSignal) {
    watchInputs(this.transmitter, (holder) => this.talk(holder, this.router.state.getState().selected), stop);
    this.calls.ringUntil(stop, () => {
      if (this.transmitter.state.getState().floor === "idle") this.audio.tone("ring");
    });
    void this.centre.start(stop);
    void this.socket.start(stop);
    void this.audio.start(stop);
    if (window.isSecureContext) {
      // Browsers do not freeze a hidden page that holds a lock.
      const stopped = new Promise((resolve) => stop.addEventListener("abort", resolve));
      void navigator.locks.request("r6dc-awake", { mode: "shared" }, () => stopped);
    }
  }

  /** Whoever talks on a channel also hears the answer. */
  talk(holder: string, channel: string | null) {
    if (channel === null) {
      this.audio.tone("denied");
      return;
    }
    this.router.listen(channel, true);
    this.transmitter.press(holder, channel);
  }

  private obstacle() {
    if (this.state.getState().link !== "up") return text.ptt.offline;
    return this.audio.state.getState().microphone === "on" ? null : text.ptt.noMicrophone;
  }

  private checkHealth() {
    const links = [this.centre.state.getState().link, this.socket.state.getState().link];
    const link = (["down", "connecting"] as const).find((worst) => links.includes(worst)) ?? "up";
    if (link !== this.state.getState().link) {
      this.state.setState({ link, error: null });
      if (link === "down") this.audio.tone("lost");
      if (link === "up") this.transmitter.state.setState({ reason: null });
    }
    const obstacle = this.obstacle();
    if (obstacle !== null) this.transmitter.fail(obstacle);
  }

  private handle(message: PositionMessage) {
    if (message.type === "floor") this.transmitter.handleFloor(message.channel, message.state, message.reason ?? null);
    if (message.type === "error") this.state.setState({ error: message.detail });
  }
}
