import { expect } from "@playwright/test";
import { expectAccessible, openScreen, screenshots, signIn } from "./support/console";
import { test } from "./support/fixtures";

test.use({ freshDemo: true });

test("screens, tabs, menus and dialogs work by keyboard, and a reload keeps the place", async ({ page, demo }) => {
  await signIn(page, demo);
  const press = async (...keys: string[]) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  await press("Alt+8");
  await expect(page.getByRole("main", { name: "Admin" })).toBeFocused();
  await press("F6");
  await expect(page.getByRole("complementary", { name: "Calls" })).toBeFocused();
  await press("Shift+F6", "Tab", "ArrowRight", "Tab", "Enter");
  await expect(page.getByRole("dialog", { name: "Make a token" }).getByLabel("Name")).toBeFocused();
  await press("Escape");
  await expect(page.getByRole("button", { name: "Make a token" })).toBeFocused();

  await page.getByTitle("Account").press("Enter");
  await expect(page.getByRole("menuitem", { name: "Sign out" })).toBeFocused();
  await press("Escape");
  await expect(page.getByTitle("Account")).toBeFocused();
  await page.reload();
  await expect(page.getByRole("tab", { name: "Tokens", selected: true })).toBeVisible();
});

test("an open dialog does not stand between a dispatcher and a call", async ({ page, demo }) => {
  await signIn(page, demo);
  await (await openScreen(page, "Admin")).getByRole("button", { name: "Add a user" }).click();
  await (await demo.radio()).press("call");
  await page.getByRole("button", { name: "Answer" }).click();
  await expect.poll(async () => (await demo.state()).calls).toMatchObject([{ state: "connected" }]);
  await expect(page.getByRole("dialog")).toBeVisible();
});

test("a change of language keeps the connection, and no language overflows a tablet", async ({ page, demo }) => {
  await signIn(page, demo);
  const { positions } = await demo.state();
  const language = (await openScreen(page, "Settings")).page().locator("select:has(option[value=cs])");
  await expectAccessible(page);
  const connected = {
    fr: "Centre connecté",
    es: "Centro conectado",
    cs: "Středisko připojeno",
    de: "Leitstelle verbunden",
  };
  for (const [code, words] of Object.entries(connected)) {
    await language.selectOption(code);
    await expect(page.getByText(words)).toBeVisible();
    await expect(page.locator("html")).toHaveAttribute("lang", code);
    for (const [width, height] of [
      [768, 1024],
      [1024, 768],
    ] as const) {
      await page.setViewportSize({ width, height });
      const overflowing = await page
        .locator("html, header, nav a, aside, footer")
        .evaluateAll((parts) =>
          parts
            .filter((part) => part.scrollWidth > part.clientWidth)
            .map((part) => `${part.tagName} ${part.textContent.slice(0, 30)}`),
        );
      expect(overflowing, `${code} at ${width}`).toEqual([]);
    }
  }
  await screenshots(page, "settings-de");
  expect((await demo.state()).positions).toEqual(positions);
});

test("markup in aliases, channel names and messages stays text on every screen", async ({ page, demo }) => {
  const markup = (word: string) => `<img src=x onerror=alert(1)>${word}"'</b>`;
  const radio = await demo.radio();
  const asked: string[] = [];
  page.on("request", (request) => request.url().endsWith("/x") && asked.push(request.url()));
  await demo.api("PUT", `/directory/${radio.address}`, { alias: markup("radio") });
  await demo.api("PUT", `/directory/channels/${radio.group.id}`, { alias: markup("group") });
  await signIn(page, demo);
  await demo.sim("POST", `/radios/${radio.address}/message`, { text: markup("message") });
  await expect.poll(() => demo.api("GET", "/messages")).toMatchObject({ items: [{ text: markup("message") }] });
  await demo.sim("POST", `/radios/${radio.address}/emergency`);
  await expect(page.getByRole("region", { name: "Alerts" })).toContainText(markup("radio"));

  const shown = {
    dispatch: "group",
    units: "radio",
    messages: "message",
    history: "message",
    simulator: "radio",
    "admin?section=directory": "radio",
  };
  for (const [screen, word] of Object.entries(shown)) {
    await page.goto(`${demo.url}/#/${screen}`);
    await expect(page.getByRole("main"), screen).toContainText(markup(word));
    await expect(page.locator("[onerror]")).toHaveCount(0);
  }
  expect(asked).toEqual([]);
});
