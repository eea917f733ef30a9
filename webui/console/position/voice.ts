import { createStore } from "zustand";
import type { Desk } from "../app/desk";
import { AudioDevices } from "../audio/devices";
import { Player } from "../audio/player";
import { centre } from "../centre/centre";
import { PEDAL_HOLDER, watchInputs } from "../ptt/inputs";
import { Pedal } from "../ptt/pedal";
import { type Obstacle, Transmitter } from "../ptt/transmitter";
import { preference } from "../session/preferences";
import { hasRight, session } from "../session/session";
import { toast } from "../ui/toasts";
import type { AlertTone, PositionNotice } from "./messages";
import { Router } from "./router";
import { parseRouting } from "./routing";
import { PositionSocket } from "./socket";

export const levelling = preference("levelling", (stored) => stored === true);

/** All that this position hears and says. It runs whichever screen is open. */
export class Voice {
  /** `restMuted`: the unselected channels are silent for a while. `adding`: selecting adds to the selection. */
  readonly state = createStore(() => ({ restMuted: false, adding: false }));
  readonly socket = new PositionSocket();
  readonly audio = new AudioDevices();
  readonly player = new Player(() => this.audio.headsetId);
  readonly router = new Router({
    centre,
    kept: preference("routing", parseRouting),
    send: (request) => this.socket.send(request),
  });
  readonly transmitter = new Transmitter({
    send: (request) => this.socket.send(request),
    sendAudio: (frame) => this.socket.sendAudio(frame),
    tone: (tone) => this.audio.tone(tone, "headset"),
    obstacle: () => this.obstacle(),
  });
  readonly pedal = new Pedal((down) => (down ? this.talk(PEDAL_HOLDER) : this.transmitter.release(PEDAL_HOLDER)));

  constructor(private readonly desk: Desk) {}

  start(stop: AbortSignal) {
    const { audio, socket, transmitter } = this;
    audio.onCapture = (frame) => transmitter.capture(frame);
    socket.onAudio = (sides) => audio.play(sides);
    socket.onMessage = (notice) => this.handle(notice);
    socket.state.subscribe(({ link }) => this.connected(link === "up"));
    this.desk.state.subscribe(({ link }) => (link === "up" ? transmitter.dismiss() : transmitter.fail("offline")));
    audio.state.subscribe(() => audio.canCapture || transmitter.fail("noMicrophone"));
    transmitter.state.subscribe(({ floor }) => audio.duck(floor !== "idle"));
    levelling.subscribe(() => socket.send({ type: "levelling", on: levelling.get() }));
    centre.subscribe((now, before) => now.intercoms !== before.intercoms && this.joinIntercoms());
    stop.addEventListener("abort", () => this.player.stop());
    watchInputs(transmitter, (holder) => this.talk(holder), stop);
    this.pedal.start(stop);
    void socket.start(stop);
    const followRights = () => hasRight("talk") && audio.wantMicrophone();
    session.subscribe(followRights);
    followRights();
    void audio.start(stop);
  }

  /** Whoever talks on a channel also hears the answer. */
  talk(holder: string, channels = this.router.state.getState().selected, override = false) {
    if (!hasRight("talk")) return;
    this.player.stop();
    this.audio.resume();
    for (const channel of channels) this.router.listen(channel, true);
    this.transmitter.press(holder, channels, override);
  }

  alert(tone: AlertTone) {
    this.transmitter.alert(this.router.state.getState().selected, tone);
  }

  /** Zero ends it. */
  muteRest(seconds: number) {
    this.socket.send({ type: "mute_others", seconds });
    this.state.setState({ restMuted: seconds > 0 });
  }

  private obstacle(): Obstacle | null {
    if (this.desk.state.getState().link !== "up") return "offline";
    return this.audio.canCapture ? null : "noMicrophone";
  }

  private connected(up: boolean) {
    this.state.setState({ restMuted: false });
    this.router.setConnected(up);
    if (!up) return;
    this.socket.send({ type: "meters", on: true });
    if (levelling.get()) this.socket.send({ type: "levelling", on: true });
  }

  /** A colleague's intercom is heard at once, but never takes the talk key away from the radios. */
  private joinIntercoms() {
    const { position } = this.socket.state.getState();
    for (const { id, from, positions } of centre.getState().intercoms.values()) {
      if (position === null || !positions.includes(position)) continue;
      if (this.router.state.getState().listening.includes(id)) continue;
      this.router.listen(id, true);
      if (from !== position) this.audio.tone("intercom");
    }
  }

  private handle(notice: PositionNotice) {
    if (notice.type === "floor") this.transmitter.handleFloor(notice.channel, notice.state, notice.reason ?? null);
    if (notice.type === "mute_expired") this.state.setState({ restMuted: false });
    if (notice.type === "error") toast(notice.detail, "bad");
    if (notice.type !== "levels") return;
    for (const [channel, dbfs] of Object.entries(notice.channels)) this.audio.levels.read(channel, dbfs);
  }
}
