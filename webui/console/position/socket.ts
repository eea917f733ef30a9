import { createStore } from "zustand";
import { apiUrl } from "../api/client";
import { keepConnected } from "../api/reconnect";
import type { PositionMessage, PositionRequest } from "../api/types";
import { decodeFrame, encodeFrame } from "../audio/frames";
import type { Link } from "../centre/centre";

/** About a second of speech. Beyond it frames are dropped, so that a release is not held up. */
const MOST_UNSENT_BYTES = 16_000;

/** The position's WebSocket. Nothing is queued while it is down. */
export class PositionSocket {
  readonly state = createStore<{ link: Link }>(() => ({ link: "connecting" }));
  onMessage?: (message: PositionMessage) => void;
  onAudio?: (frame: Float32Array) => void;
  private socket?: WebSocket;
  private counter = 0;

  constructor(private readonly token: string) {}

  start(stop: AbortSignal) {
    return keepConnected(
      stop,
      (signal, alive) => this.connect(signal, alive),
      () => this.state.setState({ link: "down" }),
    );
  }

  send(request: PositionRequest) {
    if (this.socket?.readyState === WebSocket.OPEN) this.socket.send(JSON.stringify(request));
  }

  sendAudio(frame: Float32Array) {
    this.counter += 1;
    if (this.socket?.readyState !== WebSocket.OPEN || this.socket.bufferedAmount > MOST_UNSENT_BYTES) return;
    this.socket.send(encodeFrame(this.counter, frame));
  }

  private connect(signal: AbortSignal, alive: () => void) {
    const url = apiUrl("position");
    url.protocol = url.protocol.replace("http", "ws");
    const socket = (this.socket = new WebSocket(url, ["r6dc", `bearer.${this.token}`]));
    socket.binaryType = "arraybuffer";
    socket.onopen = () => {
      alive();
      this.state.setState({ link: "up" });
    };
    socket.onmessage = ({ data }: MessageEvent<string | ArrayBuffer>) => {
      alive();
      if (typeof data === "string") {
        this.onMessage?.(JSON.parse(data) as PositionMessage);
        return;
      }
      const frame = decodeFrame(data);
      if (frame) this.onAudio?.(frame);
    };
    return new Promise<void>((resolve) => {
      socket.onclose = () => resolve();
      // On a dead path the closing handshake never completes, so it is not awaited.
      signal.addEventListener("abort", () => {
        socket.close();
        resolve();
      });
    });
  }
}
