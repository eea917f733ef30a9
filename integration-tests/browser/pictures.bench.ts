/** Stages an incident, and saves a picture of each screen for the documentation. */
import path from "node:path";
import { expect } from "@playwright/test";
import { openScreen, signIn } from "./support/console";
import { test } from "./support/fixtures";
import { clip } from "./support/speech";

const FOLDER = process.env["R6DC_SHOTS"] ?? "test-results";

test("pictures", async ({ page, demo }) => {
  const address = (index: number) => demo.file.radios.at(index)?.address ?? "";
  const press = (index: number, button: string, body?: object) =>
    demo.sim("POST", `/radios/${address(index)}/${button}`, body);
  const save = (name: string) => page.screenshot({ path: path.join(FOLDER, `${name}.png`) });
  const radio = await demo.radio();
  const tile = page.getByRole("article", { name: radio.group.name, exact: true });
  await page.setViewportSize({ width: 1600, height: 900 });
  await signIn(page, demo);
  await openScreen(page, "Dispatch");

  for (const index of [1, 2, 3, 4, 5, 11, 12, 21, 22]) await press(index, "message", { status: 1 + (index % 4) });
  await press(2, "message", { text: "Two pumps at the north gate. Which hydrant?" });
  await demo.api("POST", "/messages", { to: address(2), text: "Mill Lane, 40 m east of you." });
  await radio.press("talk", clip("fire-1").wav);
  await expect(tile).toContainText("Receiving");
  await expect(tile).not.toContainText("Receiving");

  for (const screen of await page.locator(".navigation-name").allInnerTexts()) {
    await expect(await openScreen(page, screen)).not.toContainText("Loading");
    if (screen === "Trace") {
      await expect(page.getByRole("main")).toContainText("Live");
      const { id } = await demo.api<{ id: string }>("POST", "/calls", { to: [address(6)] });
      await page.waitForTimeout(2000);
      await demo.api("DELETE", `/calls/${id}`);
    }
    await page.waitForTimeout(1000);
    await save(screen.toLowerCase());
  }

  await openScreen(page, "Dispatch");
  await press(12, "call");
  await press(4, "callback");
  await press(22, "emergency");
  await expect.poll(async () => (await demo.state()).emergencies).toHaveLength(1);
  await radio.press("talk", clip("fire-1").wav);
  await expect(tile).toContainText("Receiving");
  await save("console");
  await page.getByRole("button", { name: "Light theme" }).click();
  await page.setViewportSize({ width: 1024, height: 768 });
  await save("tablet");
});
