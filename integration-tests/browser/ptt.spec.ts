import { expect } from "@playwright/test";
import { expectAccessible, openScreen, screenshots } from "./support/console";
import { plugMicrophone, scriptMicrophone, scriptPedal, setPedal, speakWhilePressed } from "./support/devices";
import { test } from "./support/fixtures";
import { DISPATCHER_SPEECH, Position } from "./support/position";
import { RATE, trimmed } from "./support/speech";

test("speech from the very press to the very release arrives whole", async ({ position, page }) => {
  await scriptMicrophone(page, true);
  await position.open();
  const spoken = trimmed(DISPATCHER_SPEECH.samples, 0.1);
  const heard = await position.heardByRadio(() => speakWhilePressed(page, spoken));
  expect(trimmed(heard, 0.02).length / RATE).toBeGreaterThan(spoken.length / RATE - 0.04);
});

for (const kind of ["gamepad", "hid"] as const) {
  test(`key, mouse and a ${kind} pedal stay on air until all are released`, async ({ position, page }) => {
    await scriptPedal(page, kind);
    await position.open();
    const settings = await openScreen(page, "Settings");
    await settings.getByRole("button", { name: "Set up a pedal" }).click();
    await expect(async () => {
      for (const state of ["down", "up"] as const) {
        await setPedal(page, state);
        await page.evaluate(() => new Promise((resolve) => setTimeout(resolve, 50)));
      }
      await expect(page.getByText("Found: Foot switch")).toBeVisible({ timeout: 100 });
    }).toPass();
    await page.getByRole("dialog").getByRole("button", { name: "Save" }).click();
    await position.expectOffAir();

    await position.holdSpace();
    await position.holdMouse(position.talkBar);
    await setPedal(page, "down");
    await expect(settings.getByText("Down", { exact: true })).toBeVisible();
    await page.keyboard.up("Space");
    await page.mouse.move(2, 2);
    await page.mouse.up();
    await page.evaluate(() => window.dispatchEvent(new Event("blur")));
    await position.expectOnAir();
    await setPedal(page, "up");
    await position.expectOffAir();

    await setPedal(page, "down");
    await position.expectOnAir();
    await setPedal(page, "unplugged");
    await position.expectOffAir();
    await expect(page.getByText("Pedal not found")).toBeVisible();
  });
}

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

test("typing never transmits, whichever key is chosen", async ({ position, page }) => {
  await position.open();
  async function typeOnly(key: string, typed: string) {
    await position.dial.fill("");
    await page.keyboard.down(key);
    await expect(position.dial).toHaveValue(typed);
    expect(await position.ptt.innerText()).toBe("Talk");
    await page.keyboard.up(key);
  }
  await typeOnly("Space", " ");

  const settings = await openScreen(page, "Settings");
  const change = settings.getByRole("button", { name: "Change the key" });
  await change.click();
  await page.keyboard.press("ArrowUp");
  await expect(settings).toContainText("That key is needed");
  await page.keyboard.press("t");
  await expect(position.talkBar).toContainText("Hold T to talk");
  await typeOnly("t", "t");

  await change.click();
  await page.keyboard.press("F8");
  await page.reload();
  await expect(page.getByText("Audio ready")).toBeVisible();
  await position.dial.focus();
  await page.keyboard.down("F8");
  await position.expectOnAir();
  await page.keyboard.up("F8");
  await position.expectOffAir();
});

test("a colleague is shown and denies the floor, until a supervisor overrides", async ({
  position,
  page,
  colleague,
}) => {
  const other = new Position(await colleague({ name: "second" }), position.demo, position.radio);
  await position.open();
  await expect(other.talkBar.getByRole("button", { name: "Override" })).toHaveCount(0);
  await expect(other.page.getByText("Audio ready")).toBeVisible();
  await other.holdSpace();
  await expect(other.tile).toContainText("You are on air");
  await expect(position.tile).toContainText(/Colleague talking\s*second/);

  await page.keyboard.down("Space");
  await expect(position.ptt).toHaveText("Denied");
  await expect(position.talkBar).toContainText("Fire North: Another dispatcher is talking");
  await screenshots(page, "denied");
  await expectAccessible(page);
  await page.keyboard.up("Space");

  await position.talkBar.getByRole("button", { name: "Override" }).hover();
  await page.mouse.down();
  await position.expectOnAir();
  await expect(other.ptt).toHaveText("Cut off");
  await expect(other.talkBar).toContainText("A supervisor took the floor");
  await page.mouse.up();
  await position.expectOffAir();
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
