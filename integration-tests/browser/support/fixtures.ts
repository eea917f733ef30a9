import { existsSync } from "node:fs";
import path from "node:path";
import { test as base, type BrowserContext, expect, type Page } from "@playwright/test";
import type { Right, Role } from "../../../webui/console/api/types";
import { signIn } from "./console";
import { type Demo, startDemo } from "./demo";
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

function watch(page: Page, errors: string[]) {
  page.on("pageerror", (error) => errors.push(error.stack ?? error.message));
  page.on("console", (message) => {
    if (message.text().includes("Content Security Policy")) errors.push(message.text());
  });
}

interface Colleague {
  /** Unique in the spec file. */
  name: string;
  role?: Role;
  /** Beyond those of the role. */
  rights?: Right[];
  organisations?: "all" | number[];
}

interface Fixtures {
  /** Gives each test a demo of its own. Otherwise a spec file shares one. */
  freshDemo: boolean;
  demo: Demo;
  errors: string[];
  position: Position;
  /** Makes a user, and signs them in at another position. */
  colleague: (who: Colleague) => Promise<Page>;
}

export const PASSWORD = "correct horse battery staple";

/** A test fails on any exception or policy violation in a page. */
export const test = base.extend<Fixtures, { shared: { file?: string; demo?: Demo } }>({
  launchOptions: [
    {
      executablePath: findChromium(),
      args: [
        // An emulated graphics card costs more than drawing without one.
        "--disable-gpu",
        "--use-fake-ui-for-media-stream",
        "--use-fake-device-for-media-stream",
        `--use-file-for-fake-audio-capture=${DISPATCHER_SPEECH.file}`,
      ],
    },
    { scope: "worker" },
  ],
  shared: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads the pattern
    async ({}, use) => {
      const shared: { demo?: Demo } = {};
      await use(shared);
      await shared.demo?.stop();
    },
    { scope: "worker" },
  ],
  freshDemo: [false, { option: true }],
  demo: async ({ shared, freshDemo }, use, { file }) => {
    if (shared.demo && shared.file === file && !freshDemo) await shared.demo.api("PUT", "/preferences", {});
    else {
      await shared.demo?.stop();
      shared.demo = undefined;
      shared.demo = await startDemo();
    }
    shared.file = freshDemo ? undefined : file;
    await use(shared.demo);
  },
  errors: [
    async ({ page }, use) => {
      const errors: string[] = [];
      watch(page, errors);
      await use(errors);
      expect(errors).toEqual([]);
    },
    { auto: true },
  ],
  position: async ({ page, demo }, use) => use(new Position(page, demo, await demo.radio())),
  colleague: async ({ browser, demo, errors }, use) => {
    const contexts: BrowserContext[] = [];
    await use(async ({ name, role = "dispatcher", organisations = "all", rights }) => {
      await demo.api("POST", "/users", { name, password: PASSWORD, role, organisations, allow: rights });
      const context = await browser.newContext();
      contexts.push(context);
      const page = await context.newPage();
      watch(page, errors);
      await page.request.post(`${demo.url}/api/v1/session`, {
        data: { name, password: PASSWORD },
        failOnStatusCode: true,
      });
      await signIn(page, demo, { token: null });
      return page;
    });
    for (const context of contexts) await context.close();
  },
});
