import { expect } from "@playwright/test";
import { test } from "./support/fixtures";

test("a dispatcher hears a radio, sees who it is, and is heard", async ({ position }) => {
  const { radio, tile, page } = position;
  await position.open();
  await position.expectToHearRadio(tile, ["Receiving", radio.alias, radio.address]);
  await expect(page.getByRole("region", { name: "Recently heard" })).toContainText(radio.alias);
  await position.expectRadioToHear(() => position.holdMouse(tile));
});

test("a newcomer is already listening, and a choice is remembered", async ({ position, page }) => {
  await position.load();
  await position.expectJoined(true);
  await position.tile.getByRole("button", { name: "Listening" }).click();
  await position.expectJoined(false);
  await page.reload();
  await expect(position.tile.getByRole("button", { name: "Listen" })).toHaveAttribute("aria-pressed", "false");
});
