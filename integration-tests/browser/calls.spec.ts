import { expect } from "@playwright/test";
import { recordLoudspeaker } from "./support/devices";
import { test } from "./support/fixtures";
import { trimmed } from "./support/speech";

test("a call placed by alias carries speech both ways", async ({ position }) => {
  const { call, radio } = position;
  await position.open();
  await position.dial.fill(radio.alias);
  await position.dial.press("Enter");
  await expect(call).toContainText("Connected");
  await expect(position.talkBar).toContainText(radio.alias);
  await position.expectRadioToHear(() => position.holdSpace());
  await position.expectToHearRadio(call);
  await call.getByRole("button", { name: "Hang up" }).click();
  await expect(position.history).toContainText([radio.alias]);
  await expect(position.talkBar).toContainText(radio.group.name);
});

test("an answered call carries speech both ways", async ({ position }) => {
  const { call, radio } = position;
  await position.open();
  await radio.press("call");
  await call.getByRole("button", { name: "Answer" }).click();
  await expect(call).toContainText("Connected");
  await position.expectToHearRadio(call);
  await position.expectRadioToHear(() => position.holdMouse(call));
  await radio.press("hangup");
  await expect(call).toBeHidden();
  await expect(position.history).toContainText(["Incoming"]);
});

test("an incoming call rings, and can be refused", async ({ position, page }) => {
  await position.open();
  const ringing = await recordLoudspeaker(page, async () => {
    await position.radio.press("call");
    await expect(position.call).toContainText("Incoming call");
    await page.waitForTimeout(1000);
  });
  expect(trimmed(ringing, 0.05)).not.toHaveLength(0);
  await position.call.getByRole("button", { name: "Refuse" }).click();
  await expect(position.call).toBeHidden();
  await page.reload();
  await expect(position.history).toContainText(["Not answered"]);
});

test("a call that cannot be made says why", async ({ position, page }) => {
  await position.open();
  await position.dial.fill("<b>nobody</b>");
  await position.dial.press("Enter");
  await expect(page.getByRole("alert")).toContainText("“<b>nobody</b>” is neither a known alias");
  await position.dial.fill("101 5 19 876");
  await position.dial.press("Enter");
  await expect(position.history).toContainText([/101519876.*Outgoing · \w+ \w+/]);
});
