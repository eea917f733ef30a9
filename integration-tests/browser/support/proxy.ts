import { once } from "node:events";
import http from "node:http";
import net from "node:net";
import type { Duplex } from "node:stream";

type Intercept = (path: string, response: http.ServerResponse) => boolean;

/** A reverse proxy that serves the centre under a path prefix, and can fail as a network does. */
export async function startProxy(centre: string, prefix = "/control/room", intercept?: Intercept) {
  const { hostname: host, port } = new URL(centre);
  const upstreams = new Set<Duplex | http.IncomingMessage>();
  let broken = false;
  const inner = ({ url }: http.IncomingMessage) =>
    !broken && url?.startsWith(`${prefix}/`) ? url.slice(prefix.length) : null;

  const server = http.createServer((request, response) => {
    const path = inner(request);
    if (path === null) return void response.writeHead(502).end();
    if (intercept?.(path, response)) return;
    const forward = http.request({ host, port, path, method: request.method, headers: request.headers }, (answer) => {
      upstreams.add(answer);
      answer.pipe(response.writeHead(answer.statusCode ?? 502, answer.headers));
      response.on("close", () => broken || answer.destroy());
      answer.on("error", () => response.destroy());
    });
    request.pipe(forward).on("error", () => response.destroy());
  });
  server.on("upgrade", (request, browser) => {
    const path = inner(request);
    if (path === null) return void browser.destroy();
    const upstream = net.connect({ host, port: Number(port), noDelay: true });
    const headers = Object.entries(request.headers).map(([name, value]) => `${name}: ${String(value)}\r\n`);
    upstream.write(`GET ${path} HTTP/1.1\r\n${headers.join("")}\r\n`);
    browser.pipe(upstream).pipe(browser);
    for (const socket of [browser, upstream]) upstreams.add(socket.on("error", () => socket.destroy()));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");

  return {
    url: `http://127.0.0.1:${(server.address() as net.AddressInfo).port}${prefix}`,
    /** Open connections fall silent without closing, as when a cable is pulled. */
    fail() {
      broken = true;
      for (const stream of upstreams) stream.unpipe();
    },
    repair() {
      broken = false;
    },
    close() {
      for (const stream of upstreams) stream.destroy();
      server.close().closeAllConnections();
    },
  };
}
