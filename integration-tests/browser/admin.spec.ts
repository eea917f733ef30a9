import { once } from "node:events";
import { readFile } from "node:fs/promises";
import http from "node:http";
import type { AddressInfo } from "node:net";
import { expect, type Page } from "@playwright/test";
import { comesWith, RIGHTS, ROLES } from "../../webui/console/admin/terms";
import type { Schemas } from "../../webui/console/api/types";
import { expectAccessible, openScreen, screenshots, signIn } from "./support/console";
import type { Demo } from "./support/demo";
import { PASSWORD, test } from "./support/fixtures";

async function open(page: Page, demo: Demo, section: string) {
  await signIn(page, demo);
  const main = await openScreen(page, "Admin");
  await main.getByRole("tab", { name: section }).click();
  const dialog = page.getByRole("dialog");
  const save = () => dialog.getByRole("button", { name: "Save" }).click();
  return { main, dialog, save, row: (text: string) => main.getByRole("row").filter({ hasText: text }) };
}

async function remove(page: Page, name: string) {
  await page.getByRole("button", { name: `Delete: ${name}` }).click();
  await page.getByRole("dialog").getByRole("button", { name: "Delete" }).click();
}

const sessionOf = (demo: Demo, token: string) =>
  fetch(`${demo.file.url}/api/v1/session`, { headers: { authorization: `Bearer ${token}` } });

test("the rights that the console shows for each role are the centre's", async ({ demo }) => {
  for (const role of ROLES) {
    const { token } = await demo.api<Schemas["IssuedToken"]>("POST", "/tokens", {
      name: role,
      role,
      organisations: "all",
    });
    const { rights } = (await (await sessionOf(demo, token)).json()) as Schemas["Session"];
    expect(rights).toEqual(RIGHTS.filter((right) => comesWith(role, right)));
  }
});

test("a user is added, changed and deleted, and the audit log tells of it", async ({ page, demo }) => {
  const { main, dialog, save, row } = await open(page, demo, "Users");
  await main.getByRole("button", { name: "Add a user" }).click();
  await dialog.getByLabel("User name").fill("desk1");
  await dialog.getByLabel("Password").fill("short");
  await dialog.getByLabel("Intrusion").check();
  await dialog.getByLabel("Replay recordings").uncheck();
  await save();
  await expect(dialog.getByRole("alert")).toContainText("12");
  await expectAccessible(page);
  await screenshots(page, "admin-user");
  await dialog.getByLabel("Password").fill(PASSWORD);
  await save();
  await expect(row("desk1")).toContainText("+ Intrusion, − Replay recordings");

  await main.getByRole("button", { name: "Edit: desk1" }).click();
  await dialog.getByLabel("Role").selectOption("Supervisor");
  await save();
  await expect(row("desk1")).toContainText("Supervisor");
  expect(await demo.api("GET", "/users/desk1")).toMatchObject({
    role: "supervisor",
    allow: ["intrusion"],
    deny: ["replay"],
  });
  await remove(page, "desk1");
  await expect(row("desk1")).toBeHidden();

  await main.getByRole("tab", { name: "Audit log" }).click();
  await expect(row("POST /users")).toContainText(["Done", "Refused 422"]);
  await main.getByRole("button", { name: "Verify" }).click();
  await expect(main.getByRole("status")).toContainText("The chain is sound");
  await expectAccessible(page);
  await screenshots(page, "admin-audit");
  await row("PATCH /users/desk1").press("Enter");
  await expect(dialog).toContainText('"role": "supervisor"');
});

test("a token is shown once, works, and is revoked", async ({ page, demo }) => {
  const { main, dialog, save, row } = await open(page, demo, "Tokens");
  await main.getByRole("button", { name: "Make a token" }).click();
  await dialog.getByLabel("Name").fill("wallboard");
  await save();
  const token = await dialog.getByRole("code").innerText();
  expect((await sessionOf(demo, token)).status).toBe(200);
  await page.keyboard.press("Escape");
  await remove(page, "wallboard");
  await expect(row("wallboard")).toBeHidden();
  expect((await sessionOf(demo, token)).status).toBe(401);
});

test("an import names a bad line, is previewed before it changes anything, and exports again", async ({
  page,
  demo,
}) => {
  const { main, dialog, row } = await open(page, demo, "Directory");
  const radio = await demo.radio();
  const choose = (csv: string) =>
    dialog
      .getByLabel("File (CSV")
      .setInputFiles({ name: "radios.csv", mimeType: "text/csv", buffer: Buffer.from(csv) });
  const start = dialog.getByRole("button", { name: "Import" });
  await main.getByRole("button", { name: "Import" }).click();
  await choose("address;alias\n101519001;Žofín 1\n12;Short\n");
  await expect(dialog.getByRole("alert")).toContainText("Line 3");
  await expect(start).toBeDisabled();

  await choose(`address;alias\n101519001;Žofín 1\n${radio.address};Renamed\n`);
  await expect(dialog.getByRole("row").filter({ hasText: "Renamed" })).toContainText(radio.alias);
  await expect(dialog).toContainText("New: 1");
  await expectAccessible(page);
  await screenshots(page, "admin-import");
  expect((await demo.radio()).alias).toBe(radio.alias);
  await start.click();
  await expect(dialog).toBeHidden();
  await screenshots(page, "admin-directory");
  await main.getByRole("searchbox").fill("zofin");
  await expect(main.getByRole("row")).toHaveText([/Address/, /Žofín 1/]);

  const download = page.waitForEvent("download");
  await main.getByRole("button", { name: "Export" }).click();
  expect(await readFile(await (await download).path(), "utf8")).toContain("Žofín 1");
  await remove(page, "Žofín 1");
  await expect(row("Žofín 1")).toBeHidden();
});

test("a status table is made and edited", async ({ page, demo }) => {
  const { main, dialog, save, row } = await open(page, demo, "Status tables");
  await main.getByRole("button", { name: "Add a table" }).click();
  await dialog.getByLabel("Organisation number").fill("77");
  await dialog.getByLabel("Name").fill("Coastguard");
  await dialog.getByRole("button", { name: "Add a code" }).click();
  await dialog.getByLabel("Label 1").fill("Afloat");
  await save();
  await expect(row("Coastguard")).toContainText("1 Afloat");
  await main.getByRole("button", { name: "Edit: Coastguard" }).click();
  await dialog.getByLabel("Meaning 1").selectOption("En route");
  await expectAccessible(page);
  await screenshots(page, "admin-statuses");
  await save();
  await expect(dialog).toBeHidden();
  expect(await demo.api("GET", "/status-tables/77")).toMatchObject({
    codes: [{ code: 1, label: "Afloat", category: "en_route" }],
  });
});

test("a webhook is added, gets its events, and is deleted", async ({ page, demo }) => {
  let received = "";
  const server = http.createServer((request, response) => {
    request.on("data", (chunk) => (received += String(chunk))).on("end", () => response.end());
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/events`;
  try {
    const { main, dialog, save, row } = await open(page, demo, "Webhooks");
    await main.getByRole("button", { name: "Add a webhook" }).click();
    await dialog.getByLabel("URL").fill(url);
    await dialog.getByLabel("Events").fill("directory");
    await save();
    await expect(dialog).toContainText("Copy it now");
    await expectAccessible(page);
    await page.keyboard.press("Escape");
    await demo.api("PUT", "/directory/101519002", { alias: "Hooked" });
    await expect.poll(() => received).toContain("Hooked");
    await remove(page, url);
    await expect(row(url)).toBeHidden();
  } finally {
    server.close().closeAllConnections();
  }
});
