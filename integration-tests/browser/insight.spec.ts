import { readFile } from "node:fs/promises";
import { expect } from "@playwright/test";
import { expectAccessible, openScreen, screenshots, signIn } from "./support/console";
import { test } from "./support/fixtures";

test("a radio played with the microphone is recorded, found, replayed and exported", async ({ page, demo }) => {
  await signIn(page, demo);
  await expect.poll(async () => (await demo.state()).channels.some(({ joined }) => joined)).toBe(true);
  const main = page.getByRole("main");
  await openScreen(page, "Simulator");
  await main.getByLabel("Text, or a status number").fill("<b>Hydrant</b> is dry");
  await main.getByRole("button", { name: "Send" }).click();
  await expect(page.getByText("Audio ready")).toBeVisible();
  await main.getByRole("button", { name: "Hold to speak" }).click({ delay: 1500 });
  await expect(main.getByRole("status")).toContainText("Transmitting");
  await expectAccessible(page);
  await screenshots(page, "simulator");

  await openScreen(page, "History");
  const wave = main.getByRole("button", { name: /Engine 1/ });
  await wave.click();
  await expect(wave).toHaveAttribute("aria-pressed", "true");
  await expect(wave).toHaveAttribute("aria-pressed", "false");
  await main.getByRole("button", { name: "Refresh" }).click();
  await expect(main.getByRole("row").filter({ hasText: "Speech" })).toHaveCount(1);
  await expectAccessible(page);
  await screenshots(page, "history");

  await main.getByLabel("Search the text").fill("hydrant");
  await expect(main.getByRole("row").filter({ hasText: "Speech" })).toHaveCount(0);
  await expect(main.getByRole("row").filter({ hasText: "<b>Hydrant</b> is dry" })).toHaveCount(1);
  const saved = page.waitForEvent("download");
  await main.getByRole("button", { name: "Export CSV" }).click();
  expect(await readFile(await (await saved).path(), "utf8")).toContain("<b>Hydrant</b> is dry");
});

test("the chart follows one call, and shows its fields", async ({ page, demo }) => {
  await signIn(page, demo);
  const main = page.getByRole("main");
  await openScreen(page, "Trace");
  await expect(main.getByText("Live", { exact: true })).toBeVisible();
  const call = await demo.api<{ id: string }>("POST", "/calls", { to: ["101730001"] });
  await expect(main.getByRole("button", { name: /DAC_ALERTING/ })).toBeVisible();
  await demo.api("POST", "/messages", { to: "101620001", text: "Elsewhere" });
  await expect(main.getByRole("button", { name: /DCS_STATUS_REQ/ })).toBeVisible();
  const name = /\d+\/\d+$/.exec(await main.getByRole("button", { name: /DAC_ALERTING/ }).innerText())?.[0] ?? "";
  await main.getByLabel("Call", { exact: true }).selectOption(name);
  await expect(main.getByRole("button", { name: /DCS_STATUS_REQ/ })).toHaveCount(0);
  await main.getByRole("button", { name: /DCS_OUTGOING_SETUP/ }).click();
  await expect(main.locator("pre")).toContainText("101730001");
  await demo.api("DELETE", `/calls/${call.id}`);
  await expect(main.getByRole("button", { name: /DAC_END/ })).toBeVisible();
  await expectAccessible(page);
  await screenshots(page, "trace");
});

test("the tree sets a gate, and shows a fault that the simulator's panel starts", async ({ page, demo }) => {
  await signIn(page, demo);
  const main = page.getByRole("main");
  await openScreen(page, "Network");
  const gate = main.getByRole("listitem", { name: "Gate 16" });
  await gate.getByRole("button").click();
  await page.getByRole("menuitem", { name: "Settings" }).click();
  await page.getByLabel("Takes incoming calls").uncheck();
  await page.getByRole("button", { name: "Save" }).click();
  await expect(gate).toContainText("Calls barred");

  await openScreen(page, "Simulator");
  await main.getByLabel("Fault", { exact: true }).selectOption("fallback");
  await main.getByLabel("Cell").fill("2");
  await main.getByLabel("Seconds").fill("60");
  await main.getByRole("button", { name: "Start the fault" }).click();
  await expect(main.getByRole("button", { name: "End all faults" })).toBeVisible();
  await openScreen(page, "Network");
  await expect(main.getByText("Fallback FBM31")).toBeVisible();
  await expect(main.getByRole("figure")).toContainText(/Busy [1-9]/);
  await expectAccessible(page);
  await screenshots(page, "network");
});
