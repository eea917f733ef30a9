import { expect, type Page } from "@playwright/test";
import { expectAccessible, screenshots } from "./support/console";
import { recordLoudspeaker } from "./support/devices";
import { test } from "./support/fixtures";
import { DISPATCHER_SPEECH, DRAIN_MS, expectSpeech, Position, RADIO_SPEECH } from "./support/position";
import { RATE, trimmed } from "./support/speech";

const button = (name: string) => ["button", { name, exact: true }] as const;

async function choose(page: Page, menu: string, item: string) {
  await page.getByRole(...button(menu)).click();
  await page.getByRole("menuitem", { name: item, exact: true }).click();
  return page.getByRole("dialog");
}

async function submit(page: Page, action: string, ...ticked: string[]) {
  const dialog = page.getByRole("dialog");
  for (const name of ticked) await dialog.getByRole("checkbox", { name }).check();
  await dialog.getByRole(...button(action)).click();
  await expect(dialog).toBeHidden();
}

test("a dispatcher hears a radio, sees who it is, replays it, and is heard", async ({ position, page }) => {
  const { radio, tile } = position;
  await position.open();
  const metered = expect(tile.getByRole("meter")).not.toHaveAttribute("aria-valuenow", "0");
  await position.expectToHearRadio(tile, ["Receiving", radio.alias, radio.address]);
  await metered;
  await expect(tile).toContainText(`Last: ${radio.alias}`);

  const replay = tile.getByRole("button", { name: "Replay" });
  const replayed = await recordLoudspeaker(page, async () => {
    await replay.click();
    for (const pressed of ["true", "false"]) await expect(replay).toHaveAttribute("aria-pressed", pressed);
  });
  expectSpeech(replayed, RADIO_SPEECH, DISPATCHER_SPEECH);
  await position.expectRadioToHear(() => position.holdMouse(tile));
});

test("mute, mute of the rest and volume change what is heard, and activity shows without listening", async ({
  position,
  page,
}) => {
  const { radio, tile } = position;
  await position.open();
  const loudness = async () => {
    const heard = await recordLoudspeaker(page, async () => {
      await radio.press("talk", RADIO_SPEECH.wav);
      await expect(tile).toContainText("Receiving");
      await expect(tile).not.toContainText("Receiving");
      await page.waitForTimeout(DRAIN_MS);
    });
    return heard.reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);
  };
  await tile.getByRole(...button("Mute")).click();
  await expect(tile).toContainText("Muted");
  expect(await loudness()).toBeLessThan(0.001);

  await tile.getByRole(...button("Mute")).click();
  await tile.getByRole("slider").press("Home");
  const faint = await loudness();
  expect(faint).toBeGreaterThan(0.001);
  expect(faint).toBeLessThan(0.04);

  await position.tileOf("Fire South").getByRole("button", { name: "Select" }).click();
  await choose(page, "Mute the rest", "For 1 min");
  expect(await loudness()).toBeLessThan(0.001);

  await tile.getByRole(...button("Listen")).click();
  await position.expectJoined(false);
  await radio.press("talk", RADIO_SPEECH.wav);
  await expect(tile).toContainText("Active");
  await expect(tile).toContainText("Not listening");
});

test("pages are arranged by pointer and keyboard, and kept with the other choices", async ({ position, page }) => {
  await position.open();
  await position.tile.getByRole(...button("Listen")).click();
  const dialog = await choose(page, "Pages", "New page");
  await dialog.getByLabel("Name").fill("<b>Night</b>");
  await submit(page, "Save", "Fire North", "Police City", "Mutual aid");
  const tiles = page.getByRole("region", { name: "Channels" }).getByRole("article");

  await choose(page, "Pages", "Arrange");
  await tiles.getByText("Mutual aid").dragTo(tiles.first());
  await position
    .tileOf("Fire North")
    .getByRole(...button("Move later"))
    .press("Enter");
  await expect(position.tileOf("Fire North").getByRole(...button("Move later"))).toBeFocused();
  const order = [/Mutual aid/, /Police City/, /Fire North/];
  await expect(tiles).toHaveText(order);
  await screenshots(page, "arrange");
  await expectAccessible(page);

  const stored = async () => JSON.stringify(await position.demo.api("GET", "/preferences"));
  await expect.poll(stored).toContain('["main-tg-401","main-tg-301","main-tg-101"]');
  await page.reload();
  await expect(page.getByRole("tab", { selected: true })).toHaveText("<b>Night</b>");
  await expect(tiles).toHaveText(order);
  await expect(position.tile).toContainText("Not listening");
});

test("a multi-selection is talked on, alerted, patched and merged", async ({ position, page }) => {
  const { demo, radio } = position;
  await position.open();
  await page.getByRole(...button("Multi-select")).click();
  await position.tileOf("Fire South").getByRole("button", { name: "Select" }).click();
  await page.keyboard.down("Space");
  await position.expectOnAir(2);
  await page.keyboard.up("Space");
  await position.expectOffAir();

  const tone = await position.heardByRadio(async () => {
    await choose(page, "Alert tone", "Steady");
    await expect(position.tile).toContainText("You are on air");
  });
  expect(trimmed(tone, 0.02).length / RATE).toBeGreaterThan(1.2);

  await (await choose(page, "Set up", "Patch")).getByLabel("Name").fill("Flood");
  await screenshots(page, "patch");
  await expectAccessible(page);
  await submit(page, "Set up");
  await radio.press("talk", RADIO_SPEECH.wav);
  await expect(position.tileOf("Fire South")).toContainText(/Through a patch\s*Fire North/);
  await screenshots(page, "board");
  await choose(page, "Set up", "Patch");
  await page
    .getByRole("dialog")
    .getByRole(...button("Set up"))
    .click();
  await expect(page.getByRole("dialog").getByRole("alert")).toContainText(/loop|already/);
  await page.keyboard.press("Escape");
  await position
    .tileOf("Flood")
    .getByRole(...button("End"))
    .click();
  await submit(page, "End");
  await expect.poll(async () => (await demo.state()).patches).toEqual([]);

  await choose(page, "Set up", "Merge");
  await submit(page, "Set up");
  await expect(position.tile.getByRole("img", { name: "Merged" })).toBeVisible();
  await page
    .getByRole("region", { name: "In progress" })
    .getByRole(...button("End"))
    .click();
  await submit(page, "End");
  await expect(position.tile.getByRole("img", { name: "Merged" })).toBeHidden();
});

test("open channels, broadcasts, emergency channels and scans are set up and ended", async ({ position, page }) => {
  await position.open();
  const dock = page.getByRole("region", { name: "In progress" });
  await (await choose(page, "Set up", "Broadcast")).getByLabel("Channel number").fill("5");
  await submit(page, "Set up");
  await expect(position.talkBar).toContainText("All call");
  await position.holdSpace();
  await page.keyboard.up("Space");
  await expect(dock).toBeHidden();
  await expect(position.talkBar).toContainText("Fire North");

  for (const [kind, field] of [
    ["Emergency channel", "Cell"],
    ["Open channel", "Channel number"],
  ] as const) {
    await (await choose(page, "Set up", kind)).getByLabel(field).fill("1");
    await submit(page, "Set up");
    await expect(dock.getByRole("button", { name: "Select" })).toHaveAttribute("aria-pressed", "true");
    await dock.getByRole(...button("End")).click();
    await submit(page, "End");
    await expect(position.talkBar).toContainText("Fire North");
    await expect(dock).toBeHidden();
  }

  await choose(page, "Set up", "Scan");
  await submit(page, "Set up", "Fire North", "Police City");
  await position.radio.press("talk", RADIO_SPEECH.wav);
  await expect(dock).toContainText("Receiving");
  await dock.getByRole(...button("Actions")).click();
  await page.getByRole("menuitem", { name: "End" }).click();
  await submit(page, "End");
  await expect(dock).toBeHidden();
});

test("an intercom reaches a colleague and no radio, and an observer cannot talk", async ({
  position,
  page,
  colleague,
}) => {
  const other = new Position(await colleague({ name: "watcher", role: "observer" }), position.demo, position.radio);
  await expect(other.tile).toBeVisible();
  await expect(other.page.getByRole("button", { name: /^(Talk|Set up|Alert tone)$/ })).toHaveCount(0);
  await other.tile.getByRole("button", { name: "Select" }).click();
  await position.open();
  await choose(page, "Set up", "Intercom");
  await submit(page, "Set up", "watcher");
  await other.talkBar.getByRole("button", { name: "Select intercom" }).click();
  const heard = await recordLoudspeaker(other.page, async () => {
    await page.keyboard.down("Space");
    await expect(position.ptt).toHaveText("On air");
    expect(await position.demo.onAir()).toEqual([]);
    await page.waitForTimeout((DISPATCHER_SPEECH.seconds + 1) * 1000);
    await page.keyboard.up("Space");
  });
  expectSpeech(heard, DISPATCHER_SPEECH, RADIO_SPEECH);
  await position
    .tileOf("watcher")
    .getByRole(...button("End"))
    .click();
  await expect(other.talkBar).toContainText("Fire North");
});
