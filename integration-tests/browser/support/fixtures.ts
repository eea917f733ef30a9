import { existsSync } from "node:fs";
import path from "node:path";
import { test as base, expect } from "@playwright/test";
import { withDemo } from "./demo";
import { DISPATCHER_SPEECH, Position } from "./position";

function findChromium() {
  const folders = (process.env["PATH"] ?? "").split(path.delimiter);
  const candidates = ["chromium", "chromium-browser"].flatMap((name) =>
    folders.map((folder) => path.join(folder, name)),
  );
  const found = process.env["CHROMIUM"] ?? candidates.find((file) => existsSync(file));
  if (!found) throw new Error("Chromium is not on PATH: install it, or set CHROMIUM to its program");
  return found;
}

/** Each test gets its own demo, and fails on any exception or policy violation in the page. */
export const test = base.extend<{ position: Position }>({
  launchOptions: [
    {
      executablePath: findChromium(),
      args: [
        "--use-fake-ui-for-media-stream",
        "--use-fake-device-for-media-stream",
        `--use-file-for-fake-audio-capture=${DISPATCHER_SPEECH.file}`,
      ],
    },
    { scope: "worker" },
  ],
  position: async ({ page }, use) => {
    const errors: string[] = [];
    page.on("pageerror", (error) => errors.push(error.message));
    page.on("console", (message) => {
      if (message.text().includes("Content Security Policy")) errors.push(message.text());
    });
    await withDemo(async (demo) => use(new Position(page, demo, await demo.radio())));
    expect(errors).toEqual([]);
  },
});
