import { createStore } from "zustand";
import { apiUrl, request } from "../api/client";
import { nodes } from "../api/nodes";

export interface PlayerState {
  /** The caller's name for what is loaded. */
  key: string | null;
  playing: boolean;
  seconds: number;
  duration: number;
  speed: number;
}

export type Outcome = "ended" | "stopped" | "failed";

const IDLE = { key: null, playing: false, seconds: 0, duration: 0 };

/** Plays one recording at a time, in the headset. Live audio goes on beside it. */
export class Player {
  readonly state = createStore<PlayerState>(() => ({ ...IDLE, speed: 1 }));
  private current?: { element: HTMLAudioElement; finish: (outcome: Outcome) => void };
  private fetching?: Promise<Blob>;

  constructor(private readonly sinkId: () => string) {}

  /** `url` is streamed, so a long recording starts at once. */
  play({ key, url, from = 0 }: { key: string; url: string | URL; from?: number }) {
    this.stop();
    return new Promise<Outcome>((resolve) => {
      const element = new Audio(url.toString());
      const listening = new AbortController();
      const on = (type: string, run: () => void) => element.addEventListener(type, run, { signal: listening.signal });
      const finish = (outcome: Outcome) => {
        if (listening.signal.aborted) return;
        listening.abort();
        // Frees the connection and the decoder.
        element.removeAttribute("src");
        element.load();
        this.current = undefined;
        this.state.setState(IDLE);
        resolve(outcome);
      };
      this.current = { element, finish };
      on("ended", () => finish("ended"));
      on("error", () => finish("failed"));
      on("timeupdate", () => this.state.setState({ seconds: element.currentTime }));
      on("durationchange", () => this.state.setState({ duration: element.duration }));
      element.currentTime = from;
      element.defaultPlaybackRate = element.playbackRate = this.state.getState().speed;
      this.state.setState({ key, playing: true, seconds: from });
      const sinkId = this.sinkId();
      // If the headset has just gone, the default device serves.
      const routed = sinkId === "" ? Promise.resolve() : element.setSinkId(sinkId).catch(() => undefined);
      void routed.then(() => {
        if (!listening.signal.aborted && this.state.getState().playing) this.resume();
      });
    });
  }

  /** Plays what the API has at `path`. An audio element cannot show a token, so with one the whole is fetched first. */
  async playFromCentre(key: string, path: string): Promise<Outcome> {
    if (nodes.token === null) return this.play({ key, url: apiUrl(path) });
    this.stop();
    const fetching = (this.fetching = request(path).then((answer) => answer.blob()));
    const wav = await fetching.catch(() => null);
    if (this.fetching !== fetching) return "stopped";
    return wav ? this.playBlob(key, wav) : "failed";
  }

  /** Plays what is in memory. */
  async playBlob(key: string, wav: Blob) {
    const url = URL.createObjectURL(wav);
    const outcome = await this.play({ key, url });
    URL.revokeObjectURL(url);
    return outcome;
  }

  pause() {
    this.current?.element.pause();
    this.state.setState({ playing: false });
  }

  resume() {
    const { current } = this;
    if (!current) return;
    this.state.setState({ playing: true });
    current.element.play().catch((error: unknown) => {
      // A pause before the sound has begun is no failure.
      if (!(error instanceof DOMException && error.name === "AbortError")) current.finish("failed");
    });
  }

  seek(seconds: number) {
    if (!this.current) return;
    this.current.element.currentTime = seconds;
    this.state.setState({ seconds });
  }

  setSpeed(speed: number) {
    if (this.current) this.current.element.playbackRate = speed;
    this.state.setState({ speed });
  }

  stop() {
    this.fetching = undefined;
    this.current?.finish("stopped");
  }
}
