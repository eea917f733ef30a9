/** What tests of any screen need. */
import path from "node:path";
import { AxeBuilder } from "@axe-core/playwright";
import { expect, type Page } from "@playwright/test";
import type { Demo } from "./demo";
import { tapLoudspeaker } from "./devices";

interface Entry {
  url?: string;
  /** The administrator's by default. Null uses the cookie that the browser has. */
  token?: string | null;
}

export async function signIn(page: Page, demo: Demo, { url = demo.url, token = demo.file.token }: Entry = {}) {
  await tapLoudspeaker(page);
  await page.goto(token === null ? `${url}/` : `${url}/#token=${token}`);
  await expect(page.getByText("Centre connected")).toBeVisible();
}

/** Its click also lets the browser play sound. */
export async function openScreen(page: Page, name: string) {
  await page.getByRole("navigation").getByRole("link", { name }).click();
  return page.getByRole("main", { name });
}

async function inBothThemes(page: Page, look: (theme: string) => Promise<void>) {
  const show = (theme: string) =>
    page.evaluate((theme) => void (document.documentElement.dataset["theme"] = theme), theme);
  for (const theme of ["light", "dark"]) {
    await show(theme);
    await look(theme);
  }
}

/** WCAG 2.2 AA, as far as axe can tell. The second theme differs only in its colours. */
export async function expectAccessible(page: Page) {
  await inBothThemes(page, async (theme) => {
    const axe = new AxeBuilder({ page }).setLegacyMode().options({ resultTypes: ["violations"] });
    if (theme === "light") axe.withRules(["color-contrast", "link-in-text-block"]);
    else axe.withTags(["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]);
    const { violations } = await axe.analyze();
    const faults = violations.flatMap(({ id, nodes }) =>
      nodes.map((node) => `${id}: ${node.html} ${node.failureSummary ?? ""}`),
    );
    expect(faults, `${theme} theme`).toEqual([]);
  });
}

const SIZES = [
  [1920, 1080],
  [1366, 768],
  [1024, 768],
] as const;

/** Saves the page in both themes and three sizes, if `R6DC_SHOTS` names a folder. */
export async function screenshots(page: Page, name: string) {
  const folder = process.env["R6DC_SHOTS"];
  const before = page.viewportSize();
  if (!folder || !before) return;
  for (const [width, height] of SIZES) {
    await page.setViewportSize({ width, height });
    await inBothThemes(page, async (theme) => {
      await page.screenshot({ path: path.join(folder, `${name}-${width}-${theme}.png`) });
    });
  }
  await page.setViewportSize(before);
}
