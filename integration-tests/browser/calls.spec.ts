import { expect, type Page } from "@playwright/test";
import { expectAccessible, openScreen, screenshots, signIn } from "./support/console";
import { test } from "./support/fixtures";
import { button, confirmWith, expectLoudspeaker, radioState, region } from "./support/incidents";

const queue = (page: Page) => region(page, "Queue").getByRole("article");
const calls = (page: Page) => region(page, "Private calls").getByRole("article");

test.afterEach(async ({ demo }) => {
  for (const { id } of (await demo.state()).calls) await demo.api("DELETE", `/calls/${id}`);
  await expect.poll(async () => (await demo.state()).calls).toEqual([]);
});

test("a call placed by alias carries speech both ways", async ({ position }) => {
  const { call, radio } = position;
  await position.open();
  await position.dial.fill(radio.alias);
  await position.dial.press("Enter");
  await expect(call).toContainText("Connected");
  await expect(position.talkBar).toContainText(radio.alias);
  await position.expectRadioToHear(() => position.holdSpace());
  await position.expectToHearRadio(call);
  await button(call, "Hang up").click();
  await expect(position.history).toContainText([radio.alias]);
  await expect(position.talkBar).toContainText(radio.group.name);
});

test("two dispatchers share one queue, by priority and age", async ({ page, demo, colleague }) => {
  await signIn(page, demo);
  const other = await colleague({ name: "second" });
  await demo.sim("POST", "/radios/101510003/callback");
  await expect(queue(page)).toContainText(["Request to talk"]);
  await demo.sim("POST", "/radios/101510004/call", { priority: "flash" });
  for (const position of [page, other]) await expect(queue(position)).toContainText(["Flash", "Request to talk"]);

  await button(other, "Answer").click();
  await expect(calls(other)).toContainText("Connected");
  await expect(calls(page)).toContainText("Not at this position");
  await button(other, "Claim").click();
  await expect(queue(page)).toContainText(["Claimed by second"]);
  await expect(button(page, "Call back")).toBeHidden();
  await screenshots(other, "calls");
  await expectAccessible(other);
  await button(other, "Hang up").click();

  await button(page, "Take over").click();
  await expect(queue(other).getByRole("button")).toHaveText(["Take over"]);
  await button(page, "Call back").click();
  await expect.poll(radioState(demo, "101510003")).toMatchObject({ call: { state: "connected" } });
  for (const position of [page, other]) await expect(queue(position)).toHaveCount(0);
});

test("an incoming call rings, and is refused or transferred", async ({ page, demo }) => {
  await signIn(page, demo);
  await openScreen(page, "Messages");
  await demo.sim("POST", "/radios/101510005/call");
  await expect(queue(page)).toContainText("Incoming call");
  await expectLoudspeaker(page, true, 1);
  await button(page, "Refuse").click();
  await expect(region(page, "Recent calls")).toContainText("Not answered");

  await demo.sim("POST", "/radios/101510006/call");
  await button(page, "Answer").click();
  await expect(calls(page)).toContainText("Connected");
  await button(calls(page), "More").click();
  await page.getByRole("menuitem", { name: "Transfer" }).click();
  await page.getByLabel("Transfer to").fill("101 5 10 007");
  await confirmWith(page, "Transfer");
  await expect.poll(radioState(demo, "101510007")).toMatchObject({ call: { state: "connected" } });
});

test("a call that cannot be made says why, and a multiparty call reaches each radio", async ({ page, demo }) => {
  await signIn(page, demo);
  const dial = page.getByLabel("Alias or address");
  await dial.fill("<b>nobody</b>");
  await dial.press("Enter");
  await expect(page.getByText("“<b>nobody</b>” is neither a known alias")).toBeVisible();
  await dial.fill("101 5 19 876");
  await dial.press("Enter");
  await expect(page.getByText(/No call with 101519876: \w+/)).toBeVisible();

  await button(page, "Priority or multiparty call").click();
  await page.getByLabel("Party 1").fill("101510009");
  await page.getByLabel("Party 2").fill("101510010");
  await page.getByRole("combobox", { name: "Priority" }).selectOption("Flash");
  await confirmWith(page, "Call");
  for (const address of ["101510009", "101510010"])
    await expect.poll(radioState(demo, address)).toMatchObject({ call: { state: "connected", priority: "flash" } });
});
