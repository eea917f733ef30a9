import { expect, type Page } from "@playwright/test";
import { expectAccessible, openScreen, screenshots, signIn } from "./support/console";
import { test } from "./support/fixtures";
import { startProxy } from "./support/proxy";

test.use({ freshDemo: true });

test("behind a proxy, a dead link is shown, and reconnecting resumes listening but not talking", async ({
  position,
  page,
  demo,
}) => {
  const proxy = await startProxy(demo.url);
  try {
    await position.open(proxy.url);
    await position.holdSpace();

    proxy.fail();
    await expect(page.getByText("Disconnected from the centre")).toBeVisible();
    await expect(position.tile).toContainText("Unknown");
    await position.expectOffAir();
    await expectAccessible(page);
    await screenshots(page, "disconnected");

    proxy.repair();
    await expect(page.getByText("Centre connected")).toBeVisible();
    // The key has been down all along, and repeats.
    await page.keyboard.down("Space");
    await position.expectOffAir();
    await position.expectJoined(true);
    await position.expectToHearRadio(position.tile);
  } finally {
    proxy.close();
  }
});

/** What the frame and the screen say, without the lengths of time that are running. */
async function words(page: Page) {
  const parts = await page.locator(".notices, main, aside").allInnerTexts();
  return parts.join("\n").replace(/\b\d+:\d\d\b/g, "");
}

test("a console that reconnects matches one that is freshly opened", async ({ page, demo, context }) => {
  const caller = await demo.radio();
  const other = demo.file.radios[1]?.address ?? "";
  const proxy = await startProxy(demo.url);
  try {
    await signIn(page, demo, { url: proxy.url });
    await openScreen(page, "Units");
    await caller.press("call");
    await expect(page.getByRole("button", { name: "Answer" })).toBeVisible();

    proxy.fail();
    await expect(page.getByText("Disconnected from the centre")).toBeVisible();
    await caller.press("hangup");
    await demo.api("PUT", `/directory/${other}`, { alias: "Renamed meanwhile" });
    await demo.sim("POST", `/radios/${other}/emergency`);
    await expect.poll(() => demo.state()).toMatchObject({ calls: [], emergencies: [{ address: other }] });

    proxy.repair();
    await expect(page.getByRole("region", { name: "Alerts" })).toContainText("Renamed meanwhile");
    const fresh = await context.newPage();
    await signIn(fresh, demo);
    await openScreen(fresh, "Units");
    await expect(async () => expect(await words(page)).toEqual(await words(fresh))).toPass({ timeout: 20_000 });
  } finally {
    proxy.close();
  }
});

test("a lost network raises a banner and an alarm, which go when it is back", async ({ page, demo }) => {
  await signIn(page, demo);
  await demo.sim("POST", "/faults", { kind: "i3_down", seconds: 600 });
  const banner = page.getByRole("alert").filter({ hasText: "link down" });
  await expect(banner).toBeVisible();
  await page.getByRole("button", { name: /\d alarm/ }).click();
  await expect(page.getByRole("dialog", { name: "Alarms" })).toContainText("Critical");
  await expectAccessible(page);
  await demo.sim("DELETE", "/faults");
  await expect(page.getByRole("dialog")).toContainText("No alarm stands");
  await expect(banner).toBeHidden();
});
