import { expect } from "@playwright/test";
import { expectAccessible, openScreen, screenshots, signIn } from "./support/console";
import { test } from "./support/fixtures";
import { button, confirmWith, radioState, region } from "./support/incidents";

test("intrusion, remote clearing and ambience listening need their rights and a confirmation", async ({
  demo,
  colleague,
}) => {
  const { address, alias } = await demo.radio();
  const page = await colleague({ name: "entitled", rights: ["intrusion", "remote_clearing", "ambience_listening"] });
  const call = region(page, "Private calls").getByRole("article");
  const choose = async (name: string) => {
    await button(page, `More for ${alias}`).click();
    await page.getByRole("menuitem", { name }).click();
  };
  const connected = { call: { state: "connected" } };
  const board = await openScreen(page, "Units");
  await demo.sim("POST", `/radios/${address}/call`, { to: "101510002" });
  await expect.poll(radioState(demo, address)).toMatchObject(connected);
  await choose("End its call");
  await confirmWith(page, "Cancel");
  await choose("Intrude on its call");
  await confirmWith(page, "Intrude on its call");
  await expect(call).toContainText("Connected · Intrusion");
  await choose("End its call");
  await confirmWith(page, "End its call");
  await expect.poll(radioState(demo, address)).toMatchObject({ call: null });
  await expect(call).toBeHidden();

  await button(board, `Call ${alias}`).click();
  await expect(call).toContainText("Connected");
  await button(call, "More").click();
  await page.getByRole("menuitem", { name: "Ambience listening" }).click();
  await confirmWith(page, "Listen");
  await expect.poll(radioState(demo, address)).toMatchObject({ transmitting: true });
  await button(call, "Hang up").click();

  const plain = await colleague({ name: "plain" });
  await button(await openScreen(plain, "Units"), `More for ${alias}`).click();
  await expect(plain.getByRole("menuitem")).toHaveText(["History"]);
});

test("the board of 5,000 units draws few rows, filters them, and follows statuses", async ({ page, demo }) => {
  const rows = Array.from({ length: 5000 }, (_, n) => `${101540000 + n},<i>Équipe ${n}`);
  await demo.request(`${demo.file.url}/api/v1/directory/import`, {
    method: "POST",
    body: ["address,alias", ...rows].join("\n"),
  });
  await demo.api("PUT", "/status-tables/1", {
    name: "Fire",
    codes: [{ code: 3, label: "Arrived", category: "on_scene" }],
  });
  await signIn(page, demo);
  const board = await openScreen(page, "Units");
  await expect(board).toContainText(/5,0\d\d of 5,0\d\d/);
  expect(await board.getByRole("row").count()).toBeLessThan(60);
  await demo.sim("POST", "/radios/101510003/message", { status: 3 });
  await expect(board.getByRole("row", { name: "101510003" })).toContainText("Arrived");
  await expectAccessible(page);
  await screenshots(page, "units");

  await board.getByRole("combobox", { name: "Status" }).selectOption("On scene");
  await expect(board.getByRole("row")).toContainText(["Alias", "101510003"]);
  await expect(board.getByRole("row")).toHaveCount(2);
  await board.getByRole("combobox", { name: "Status" }).selectOption("Any status");
  await board.getByRole("searchbox").fill("equipe 4999");
  await button(board, "Message <i>Équipe 4999").click();
  await expect(region(page, "<i>Équipe 4999")).toContainText("101544999");
});
