import { createStore } from "zustand";
import { apiUrl } from "../api/client";
import { nodes } from "../api/nodes";
import { keepConnected } from "../api/reconnect";
import { decodeFrame, encodeFrame, type Sides } from "../audio/frames";
import type { Link } from "../centre/centre";
import type { PositionNotice, PositionRequest } from "./messages";

/** About a second of speech. Beyond it frames are dropped, so that a release is not held up. */
const MOST_UNSENT_BYTES = 16_000;

/** The position's WebSocket. Nothing is queued while it is down. */
export class PositionSocket {
  readonly state = createStore<{ link: Link; position: string | null; name: string | null }>(() => ({
    link: "connecting",
    position: null,
    name: null,
  }));
  onMessage?: (message: PositionNotice) => void;
  onAudio?: (sides: Sides) => void;
  private socket?: WebSocket;
  private counter = 0;

  start(stop: AbortSignal) {
    return keepConnected(
      stop,
      (signal, alive) => this.connect(signal, alive),
      () => this.state.setState({ link: "down", position: null }),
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
    const url = new URL(nodes.resolve(apiUrl("position").href));
    url.protocol = url.protocol.replace("http", "ws");
    const socket = (this.socket = new WebSocket(url, nodes.token === null ? "r6dc" : ["r6dc", `bearer.${nodes.token}`]));
    socket.binaryType = "arraybuffer";
    socket.onmessage = ({ data }: MessageEvent<string | ArrayBuffer>) => {
      alive();
      if (typeof data === "string") {
        const notice = JSON.parse(data) as PositionNotice;
        if (notice.type === "hello") this.state.setState({ link: "up", position: notice.position, name: notice.name });
        this.onMessage?.(notice);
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
