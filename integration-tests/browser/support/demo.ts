import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Party, Snapshot } from "../../../webui/console/api/types";
import { REPOSITORY, samplesOf } from "./speech";

interface DemoFile {
  url: string;
  token: string;
  sim_url: string;
  radios: { address: string; channel: string }[];
}

/** Runs `use` against a silent demo of its own. */
export async function withDemo(use: (demo: Demo) => Promise<void>) {
  const folder = await mkdtemp(path.join(tmpdir(), "r6dc-browser-"));
  const program = path.resolve(REPOSITORY, process.env["R6DC_BIN"] ?? "target/debug/r6dc");
  const child = spawn(program, ["demo", "--silent", "--listen", "127.0.0.1:0", "--data-dir", folder]);
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (output += String(chunk)));
  await once(child, "spawn");
  const exited = once(child, "exit");
  try {
    let file: DemoFile | undefined;
    while (!file) {
      if (child.exitCode !== null) throw new Error(`The demo stopped before it was ready:\n${output}`);
      await sleep(50);
      file = await readFile(path.join(folder, "demo.json"), "utf8")
        .then((json) => JSON.parse(json) as DemoFile)
        .catch(() => undefined);
    }
    await use(new Demo(file));
  } finally {
    child.kill("SIGKILL");
    await exited;
    await rm(folder, { recursive: true });
  }
}

/** The centre's and the simulator's APIs. */
export class Demo {
  constructor(readonly file: DemoFile) {}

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

  private async request(url: string, init?: RequestInit) {
    const response = await fetch(url, { ...init, headers: { authorization: `Bearer ${this.file.token}` } });
    if (!response.ok) throw new Error(`${url}: ${response.status} ${await response.text()}`);
    return response;
  }
}

export type Radio = Awaited<ReturnType<Demo["radio"]>>;
