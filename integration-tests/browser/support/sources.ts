/** Serves the console as its sources are now, in front of a centre that was built earlier. */
import { execFile } from "node:child_process";
import { mkdtemp, readdir, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { promisify } from "node:util";
import { startProxy } from "./proxy";
import { REPOSITORY } from "./speech";

const TYPES: Record<string, string> = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
};

async function build() {
  const folder = await mkdtemp(path.join(tmpdir(), "r6dc-console-"));
  try {
    const vite = ["node_modules/vite/bin/vite.js", "build", "--outDir", folder, "--minify", "false"];
    await promisify(execFile)(process.execPath, vite, { cwd: path.join(REPOSITORY, "webui") });
    const names = (await readdir(folder, { recursive: true })).filter((name) => path.extname(name) !== "");
    return new Map<string, Buffer>(
      await Promise.all(names.map(async (name) => [`/${name}`, await readFile(path.join(folder, name))] as const)),
    );
  } finally {
    await rm(folder, { recursive: true });
  }
}

let built: ReturnType<typeof build> | undefined;

export async function serveSources(centre: string) {
  const files = await (built ??= build());
  const policy = (await fetch(centre)).headers.get("content-security-policy") ?? "";
  return startProxy(centre, "", (address, response) => {
    const name = address === "/" ? "/index.html" : address;
    const file = files.get(name);
    if (file)
      response
        .writeHead(200, { "content-type": TYPES[path.extname(name)], "content-security-policy": policy })
        .end(file);
    return file !== undefined;
  });
}
