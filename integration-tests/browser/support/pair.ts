/** Two centres on one PostgreSQL, with a DAC and a network. */
import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { randomInt, randomUUID } from "node:crypto";
import { once } from "node:events";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { expect } from "@playwright/test";
import { Demo, PROGRAM } from "./demo";

const START = { timeout: 30_000 };

function createDatabase() {
  const server = process.env["R6DC_TEST_POSTGRES"];
  if (!server) throw new Error("Set R6DC_TEST_POSTGRES to a server for tests, as scripts/test does");
  const name = `pair_${randomUUID().replaceAll("-", "")}`;
  const ask = (command: string) => execFileSync("psql", ["--no-psqlrc", "--command", command, server]);
  ask(`CREATE DATABASE ${name}`);
  const url = new URL(server);
  url.pathname = name;
  return { url: url.href, drop: () => ask(`DROP DATABASE ${name} WITH (FORCE)`) };
}

/** The first node is the active one. */
export async function startPair() {
  const folder = await mkdtemp(path.join(tmpdir(), "r6dc-pair-"));
  const database = createDatabase();
  // On a loopback address of its own, the usual ports are free.
  const host = `127.${randomInt(1, 255)}.${randomInt(1, 255)}.${randomInt(1, 255)}`;
  const children: { child: ChildProcess; exited: Promise<unknown> }[] = [];
  const end = () => children.forEach(({ child }) => child.kill("SIGKILL"));
  process.once("exit", end);
  const stop = async () => {
    process.off("exit", end);
    end();
    await Promise.all(children.map(({ exited }) => exited));
    database.drop();
    await rm(folder, { recursive: true });
  };

  const example = async (name: string) => (await readFile(path.join(folder, name), "utf8")).replaceAll("127.0.0.1", host);
  const run = async (command: string, text: string) => {
    const file = path.join(folder, `${children.length}.toml`);
    await writeFile(file, text);
    const child = spawn(PROGRAM, [command, "--config", file], { stdio: "ignore" });
    children.push({ child, exited: once(child, "exit") });
    return child;
  };
  const node = async (port: number, peer: number, status: string) => {
    const url = `http://${host}:${port}`;
    const text = (await example("centre.toml")).replace(":8080", `:${port}`).replace('"data"', `"data-${port}"`);
    const child = await run("serve", `database = "${database.url}"\nstandby.peer = "http://${host}:${peer}"\n${text}`);
    const health = () => fetch(`${url}/healthz`).then((answer) => answer.json() as unknown, String);
    await expect.poll(health, START).toEqual({ status });
    const token = /^token = "(.*)"/m.exec(text)?.[1] ?? "";
    const radios = [{ address: "101510001", channel: "main-tg-101" }];
    return { child, centre: new Demo({ url, token, sim_url: `http://${host}:7180`, radios }, url, stop) };
  };

  try {
    execFileSync(PROGRAM, ["init", folder]);
    await run("swmi", (await example("network.toml")).replace(/^(\[traffic\][^[]*?)^enabled = true/m, "$1enabled = false"));
    await run("dac", await example("dac.toml"));
    const first = await node(8080, 8081, "ok");
    const second = await node(8081, 8080, "standby");
    const isReady = async () => (await first.centre.state()).networks[0]?.gates.some(({ registered }) => registered);
    await expect.poll(isReady, START).toBe(true);
    return { first, second, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
