import { expect, type Locator, type Page } from "@playwright/test";
import type { Demo } from "./demo";
import { recordLoudspeaker } from "./devices";

export const button = (within: Page | Locator, name: string) => within.getByRole("button", { name, exact: true });
export const region = (page: Page, name: string) => page.getByRole("region", { name, exact: true });

export async function confirmWith(page: Page, action: string) {
  await button(page.getByRole("dialog"), action).click();
  await expect(page.getByRole("dialog")).toBeHidden();
}

export const radioState = (demo: Demo, address: string) => () => demo.sim("GET", `/radios/${address}`);

export async function expectLoudspeaker(page: Page, sounding: boolean, seconds: number) {
  const sounds = async () => {
    const heard = await recordLoudspeaker(page, () => page.waitForTimeout(seconds * 1000));
    return heard.some((sample) => Math.abs(sample) > 0.05);
  };
  await expect.poll(sounds, { timeout: 20_000 }).toBe(sounding);
}
