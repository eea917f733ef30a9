import { expect } from "@playwright/test";
import { test } from "./support/fixtures";
import { startProxy } from "./support/proxy";

test("signing in takes a link or a token, and leaves no token in the address bar", async ({ position, page }) => {
  await position.load();
  expect(page.url()).toBe(`${position.demo.file.url}/`);
  await page.getByRole("button", { name: "Sign out" }).click();
  const field = page.getByLabel("Access token");
  await field.fill("wrong");
  await field.press("Enter");
  await expect(page.getByRole("alert")).toContainText("did not accept");
  await field.fill(position.demo.file.token);
  await field.press("Enter");
  await expect(position.tile).toContainText("Quiet");
});

test("behind a proxy, a dead link is shown, and reconnecting leaves nothing stale", async ({ position, page }) => {
  const { call, radio, tile } = position;
  const proxy = await startProxy(position.demo.file.url);
  try {
    await position.open(proxy.url);
    await radio.press("call");
    await expect(call).toContainText("Incoming call");
    await position.holdSpace();

    proxy.fail();
    await expect(page.getByText("Disconnected from the centre")).toBeVisible();
    await expect(tile).toContainText("Unknown");
    await position.expectOffAir();
    await radio.press("hangup");
    await expect.poll(async () => (await position.demo.state()).calls).toEqual([]);

    proxy.repair();
    await expect(page.getByText("Centre connected")).toBeVisible();
    await expect(call).toBeHidden();
    await expect(position.history).toContainText([radio.alias]);
    // The key has been down all along, and repeats.
    await page.keyboard.down("Space");
    await position.expectOffAir();
    await position.expectJoined(true);
    await position.expectToHearRadio(tile);
  } finally {
    proxy.close();
  }
});
