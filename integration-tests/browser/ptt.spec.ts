import { expect } from "@playwright/test";
import { plugMicrophone, scriptMicrophone, speakWhilePressed } from "./support/devices";
import { test } from "./support/fixtures";
import { DISPATCHER_SPEECH } from "./support/position";
import { RATE, trimmed } from "./support/speech";

test("speech from the very press to the very release arrives whole", async ({ position, page }) => {
  await scriptMicrophone(page, true);
  await position.open();
  const spoken = trimmed(DISPATCHER_SPEECH.samples, 0.1);
  const heard = await position.heardByRadio(() => speakWhilePressed(page, spoken));
  expect(trimmed(heard, 0.02).length / RATE).toBeGreaterThan(spoken.length / RATE - 0.04);
});

test("key and mouse together stay on air until both are released", async ({ position, page }) => {
  await position.open();
  await position.holdSpace();
  await position.holdMouse(position.tile);
  await page.keyboard.up("Space");
  await page.waitForTimeout(500);
  await position.expectOnAir();
  await page.mouse.move(2, 2);
  await page.mouse.up();
  await position.expectOffAir();
});

test("losing the focus, losing a touch or closing the page ends a transmission", async ({ position, page }) => {
  await position.open();
  await position.holdSpace();
  await page.evaluate(() => window.dispatchEvent(new Event("blur")));
  // The key is still down, and repeats.
  await page.keyboard.down("Space");
  await position.expectOffAir();
  await page.keyboard.up("Space");

  const screen = await page.context().newCDPSession(page);
  const { x, y } = await position.ptt.evaluate((button) => button.getBoundingClientRect().toJSON() as DOMRect);
  await screen.send("Input.dispatchTouchEvent", { type: "touchStart", touchPoints: [{ x: x + 20, y: y + 20 }] });
  await position.expectOnAir();
  await screen.send("Input.dispatchTouchEvent", { type: "touchCancel", touchPoints: [] });
  await position.expectOffAir();

  await position.holdSpace();
  await page.close();
  await expect.poll(() => position.demo.onAir()).toEqual([]);
});

test("typing never transmits", async ({ position, page }) => {
  await position.open();
  await position.dial.focus();
  const heard = await position.heardByRadio(() => page.keyboard.press("Space", { delay: 1500 }));
  await expect(position.dial).toHaveValue(" ");
  expect(trimmed(heard, 0.02)).toEqual([]);
});

test("a blocked or unplugged microphone is explained, and recovers without a reload", async ({ position, page }) => {
  await scriptMicrophone(page, false);
  await position.load();
  const banner = page.getByRole("alert").filter({ hasText: /microphone/i });
  await expect(banner).toContainText("Allow it in the site settings");
  await page.keyboard.down("Space");
  await expect(position.ptt).toHaveText("Denied");
  await expect(position.talkBar).toContainText("The microphone is not available");
  await page.keyboard.up("Space");

  await page.evaluate(() => (window.microphone.allowed = true));
  await banner.getByRole("button", { name: "Try again" }).click();
  await expect(page.getByText("Audio ready")).toBeVisible();
  await position.holdSpace();
  await plugMicrophone(page, false);
  await expect(banner).toContainText("No microphone");
  await position.expectOffAir();
  await plugMicrophone(page, true);
  await expect(page.getByText("Audio ready")).toBeVisible();
});

test("blocked sound is explained, and one click cures it", async ({ position, page }) => {
  await position.open();
  await page.evaluate(() => (window.loudspeaker?.context as AudioContext).suspend());
  await page.getByRole("alert").getByRole("button", { name: "Turn sound on" }).click();
  await expect(page.getByText("Audio ready")).toBeVisible();
});
