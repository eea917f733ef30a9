import { expect } from "@playwright/test";
import { expectAccessible, openScreen, screenshots } from "./support/console";
import { forceSampleRate, recordLoudspeaker, unplug } from "./support/devices";
import { test } from "./support/fixtures";
import { DISPATCHER_SPEECH, DRAIN_MS, expectSpeech, RADIO_SPEECH } from "./support/position";
import { RATE, trimmed } from "./support/speech";

test("the selection plays in a 16 kHz headset and the rest on the loudspeaker, through an unplugging", async ({
  position,
  page,
}) => {
  await forceSampleRate(page, 16_000);
  await position.open();
  const settings = await openScreen(page, "Settings");
  const pick = async (name: string, label: string) =>
    (await settings.getByRole("combobox", { name }).selectOption({ label })).join();
  const headset = await pick("Headset", "Fake Audio Output 1");
  const loudspeaker = await pick("Loudspeaker", "Fake Audio Output 2");
  await openScreen(page, "Dispatch");

  async function radioSpeaks() {
    await position.radio.press("talk", RADIO_SPEECH.wav);
    await expect(position.tile).toContainText("Receiving");
    await expect(position.tile).not.toContainText("Receiving");
    await page.waitForTimeout(DRAIN_MS);
  }

  /** What sounds on the first device, while nothing does on the second. */
  async function heardOnlyOn(sinkId: string, silentId: string) {
    let heard: number[] = [];
    const record = async () => void (heard = await recordLoudspeaker(page, radioSpeaks, sinkId));
    expect(trimmed(await recordLoudspeaker(page, record, silentId), 0.001)).toEqual([]);
    return heard;
  }

  await unplug(page, headset);
  await expect(page.getByRole("alert").filter({ hasText: "Headset unplugged" })).toBeVisible();
  await screenshots(page, "unplugged");
  await page.waitForFunction(() => window.loudspeaker?.context.state === "running");
  await unplug(page, null);
  await expect(page.getByText("Audio ready")).toBeVisible();
  await position.holdSpace();
  await page.keyboard.up("Space");
  await position.expectOffAir();
  await position.tileOf("Fire South").getByRole("button", { name: "Select" }).click();
  // The tone that told of the loss must be over.
  await expect
    .poll(async () => trimmed(await recordLoudspeaker(page, () => page.waitForTimeout(700), headset), 0.001).length)
    .toBe(0);
  const unselected = await heardOnlyOn(loudspeaker, headset);
  await position.tile.getByRole("button", { name: "Select" }).click();
  const selected = await heardOnlyOn(headset, loudspeaker);
  for (const heard of [unselected, selected]) expectSpeech(heard, RADIO_SPEECH, DISPATCHER_SPEECH);
});

test("the level test plays the dispatcher's voice back, and transmits nothing", async ({ position, page }) => {
  await position.open();
  const settings = await openScreen(page, "Settings");
  await settings.getByRole("combobox", { name: "Microphone" }).selectOption({ label: "Fake Audio Input 1" });
  await expect(settings.getByRole("meter")).not.toHaveAttribute("aria-valuenow", "0");
  await settings.getByRole("button", { name: "Test my voice" }).click();
  await page.waitForTimeout(DISPATCHER_SPEECH.seconds * 1000);
  expect(await position.demo.onAir()).toEqual([]);
  const heard = await recordLoudspeaker(page, async () => {
    await settings.getByRole("button", { name: "Stop and listen" }).click();
    await expect(settings).toContainText("The level is good");
    await page.waitForTimeout((DISPATCHER_SPEECH.seconds + 0.5) * 1000);
  });
  expectSpeech(heard, DISPATCHER_SPEECH, RADIO_SPEECH);
  await screenshots(page, "settings");
  await expectAccessible(page);
});

test("a hidden console whose timers have stood still for an hour is connected, and rings", async ({
  position,
  page,
}) => {
  await page.clock.install();
  await position.open();
  await page.evaluate(() => {
    Object.defineProperties(document, { hidden: { value: true }, visibilityState: { value: "hidden" } });
    document.dispatchEvent(new Event("visibilitychange"));
  });
  await page.clock.pauseAt(Date.now() + 3_600_000);
  await position.radio.press("call");
  await expect(page.getByRole("button", { name: /^Answer/ })).toBeVisible();
  // The ring repeats every three seconds, so this holds a later one.
  await page.waitForTimeout(1000);
  const heard = await recordLoudspeaker(page, () => page.waitForTimeout(3000));
  expect(trimmed(heard, 0.05).length / RATE).toBeGreaterThan(0.5);
  await expect(page.getByText("Centre connected")).toBeVisible();
  await position.radio.press("hangup");
});
