import { expect } from "@playwright/test";
import { expectAccessible, openScreen, screenshots, signIn } from "./support/console";
import { test } from "./support/fixtures";
import { button, confirmWith } from "./support/incidents";

test("a text is counted, read as text, and answered from a template", async ({ page, demo }) => {
  const { address, alias } = await demo.radio();
  await signIn(page, demo);
  const link = page.getByRole("navigation").getByRole("link", { name: "Messages" });
  await demo.sim("POST", `/radios/${address}/message`, { text: "<b>Road</b> closed" });
  await expect(link).toContainText("1");
  const screen = await openScreen(page, "Messages");
  await screen.getByRole("link", { name: alias }).click();
  const thread = screen.getByRole("log").getByRole("listitem");
  await expect(thread).toContainText(["<b>Road</b> closed"]);
  await expect(link).not.toContainText("1");

  await button(screen, "Templates").click();
  await page.getByRole("menuitem", { name: "Edit templates" }).click();
  await page.getByLabel("One template on each line").fill("Take the détour\n\nStand by");
  await confirmWith(page, "Save");
  await button(screen, "Templates").click();
  await page.getByRole("menuitem", { name: "Take the détour" }).click();
  await page.keyboard.press("Enter");
  await expect(thread).toContainText(["Received", "Sent to the network"]);
  await expect
    .poll(async () => JSON.stringify(await demo.sim("GET", `/radios/${address}/messages`)))
    .toContain("détour");
  await expectAccessible(page);
  await screenshots(page, "messages");

  await page.reload();
  await expect(thread).toContainText(["Road", "détour"]);
  await expect(link).not.toContainText("1");
});

test("a text that is too long is kept, and one that fails says so", async ({ page, demo }) => {
  await signIn(page, demo);
  const screen = await openScreen(page, "Messages");
  await button(screen, "New message").click();
  await page.getByRole("dialog").getByLabel("Alias or address").fill("101519876");
  await confirmWith(page, "Write");
  const field = screen.getByRole("textbox", { name: "Message" });
  await field.fill("é".repeat(501));
  await expect(screen).toContainText("Too long: 1,002 of 1,000 bytes");
  await expect(button(screen, "Send")).toBeDisabled();
  await field.fill("Anyone there?");
  await button(screen, "Send").click();
  await expect(screen.getByRole("log")).toContainText(/Not sent: \w+/);
  await expect(button(screen, "Send again")).toBeVisible();
});
