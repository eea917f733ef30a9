import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Party, Snapshot } from "../../../webui/console/api/types";
import { serveSources } from "./sources";
import { REPOSITORY, samplesOf } from "./speech";

export const PROGRAM = path.resolve(REPOSITORY, process.env["R6DC_BIN"] ?? "target/debug/r6dc");

interface DemoFile {
  url: string;
  token: string;
  sim_url: string;
  radios: { address: string; channel: string }[];
}

/** Starts a silent demo. */
export async function startDemo(options: string[] = []) {
  const folder = await mkdtemp(path.join(tmpdir(), "r6dc-browser-"));
  const child = spawn(PROGRAM, ["demo", "--silent", "--listen", "127.0.0.1:0", "--data-dir", folder, ...options]);
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (output += String(chunk)));
  await once(child, "spawn");
  const exited = once(child, "exit");
  // An interrupted run skips the fixtures' clean-up.
  const end = () => child.kill("SIGKILL");
  process.once("exit", end);
  const kill = async () => {
    process.off("exit", end);
    end();
    await exited;
    await rm(folder, { recursive: true });
  };
  try {
    let file: DemoFile | undefined;
    while (!file) {
      if (child.exitCode !== null) throw new Error(`The demo stopped before it was ready:\n${output}`);
      await sleep(50);
      file = await readFile(path.join(folder, "demo.json"), "utf8")
        .then((json) => JSON.parse(json) as DemoFile)
        .catch(() => undefined);
    }
    const sources = process.env["R6DC_CONSOLE"] === "sources" ? await serveSources(file.url) : undefined;
    return new Demo(file, sources?.url ?? file.url, () => {
      sources?.close();
      return kill();
    });
  } catch (error) {
    await kill();
    throw error;
  }
}

/** The centre's and the simulator's APIs. */
export class Demo {
  constructor(
    readonly file: DemoFile,
    /** Where the console is. */
    readonly url: string,
    readonly stop: () => Promise<void>,
  ) {}

  /** Asks the centre, as its administrator. */
  api<Answer = unknown>(method: string, path: string, body?: unknown) {
    return this.json<Answer>(method, `${this.file.url}/api/v1${path}`, body);
  }

  sim<Answer = unknown>(method: string, path: string, body?: unknown) {
    return this.json<Answer>(method, `${this.file.sim_url}${path}`, body);
  }

  async state() {
    return (await (await this.request(`${this.file.url}/api/v1/state`)).json()) as Snapshot;
  }

  /** The channels and calls on which the centre is transmitting. */
  async onAir() {
    const { channels, calls } = await this.state();
    return [...channels, ...calls].filter(({ transmitting }) => transmitting).map(({ id }) => id);
  }

  /** The first radio, with its alias and talkgroup. */
  async radio() {
    const [radio] = this.file.radios;
    const directory = (await (await this.request(`${this.file.url}/api/v1/directory`)).json()) as { items: Party[] };
    const alias = directory.items.find(({ address }) => address === radio?.address)?.alias;
    const group = (await this.state()).channels.find(({ id }) => id === radio?.channel);
    if (!radio || !alias || !group) throw new Error("The demo's first radio has no alias or no talkgroup");
    const url = `${this.file.sim_url}/radios/${radio.address}`;
    return {
      address: radio.address,
      alias,
      group,
      press: (button: "talk" | "call" | "hangup", wav?: Buffer) =>
        this.request(`${url}/${button}`, { method: "POST", body: wav && new Uint8Array(wav) }),
      heard: async () => samplesOf(Buffer.from(await (await this.request(`${url}/heard`)).arrayBuffer())),
    };
  }

  private async json<Answer>(method: string, url: string, body: unknown) {
    const init =
      body === undefined ? {} : { body: JSON.stringify(body), headers: { "content-type": "application/json" } };
    const answer = await (await this.request(url, { method, ...init })).text();
    return (answer === "" ? undefined : JSON.parse(answer)) as Answer;
  }

  async request(url: string, init?: Omit<RequestInit, "headers"> & { headers?: Record<string, string> }) {
    const headers = { ...init?.headers, authorization: `Bearer ${this.file.token}` };
    const response = await fetch(url, { ...init, headers });
    if (!response.ok) throw new Error(`${url}: ${response.status} ${await response.text()}`);
    return response;
  }
}

export type Radio = Awaited<ReturnType<Demo["radio"]>>;
