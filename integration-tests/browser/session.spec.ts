import { expect } from "@playwright/test";
import { expectAccessible, openScreen, screenshots, signIn } from "./support/console";
import { PASSWORD, test } from "./support/fixtures";

test("a link signs in, leaves its token nowhere, and lasts until signing out", async ({ page, demo }) => {
  await signIn(page, demo);
  expect(page.url()).toBe(`${demo.url}/`);
  const readable = await page.evaluate(() => JSON.stringify([localStorage, sessionStorage, document.cookie]));
  expect(readable).not.toContain(demo.file.token);
  await page.reload();
  await page.getByTitle("Account").click();
  await page.getByRole("menuitem", { name: "Sign out" }).click();
  await page.getByRole("button", { name: "Use a token" }).click();
  expect((await page.request.get(`${demo.url}/api/v1/state`)).status()).toBe(401);

  await page.getByLabel("Access token").fill("wrong");
  await page.keyboard.press("Enter");
  await expect(page.getByRole("alert")).toContainText("did not accept");
  await page.getByLabel("Access token").fill(demo.file.token);
  await page.keyboard.press("Enter");
  await expect(page.getByText("Centre connected")).toBeVisible();
});

test("a user signs in, changes the password and works on, until the account is removed", async ({ page, demo }) => {
  await demo.api("POST", "/users", { name: "desk1", password: PASSWORD, role: "dispatcher", organisations: "all" });
  await page.goto(demo.url);
  await page.getByLabel("User name").fill("desk1");
  await page.getByLabel("Password").fill("not the password");
  await page.keyboard.press("Enter");
  await expect(page.getByRole("alert")).toHaveText("The name or the password is wrong.");
  await expectAccessible(page);
  await screenshots(page, "sign-in");
  await page.getByLabel("Password").fill(PASSWORD);
  await page.keyboard.press("Enter");

  await page.getByTitle("Account").click();
  await page.getByRole("menuitem", { name: "Change password" }).click();
  await page.getByLabel("Current password").fill(PASSWORD);
  for (const field of await page.getByLabel("New password").all()) await field.fill(`new ${PASSWORD}`);
  await page.keyboard.press("Enter");
  await expect(page.getByText("Password changed.")).toBeVisible();
  const saved = page.waitForResponse((answer) => answer.request().method() === "PUT" && answer.status() === 204);
  await page.getByRole("button", { name: "Light theme" }).click();
  await saved;
  await expect(page.getByText("Centre connected")).toBeVisible();

  await demo.api("DELETE", "/users/desk1");
  await expect(page.getByRole("alert").filter({ hasText: "Your session has ended" })).toBeVisible();
  await expect(page.getByRole("navigation")).toBeHidden();
});

test("what is offered follows the user's role, without a reload", async ({ demo, colleague }) => {
  const page = await colleague({ name: "desk2", role: "observer" });
  const admin = page.getByRole("link", { name: "Admin" });
  await expect(admin).toBeHidden();
  await expect(page.getByRole("link", { name: "Trace" })).toBeHidden();
  await demo.api("PATCH", "/users/desk2", { role: "supervisor" });
  await admin.click();
  await expect(page.getByRole("main").getByRole("tab")).toHaveText(["Directory", "Status tables", "Audit log"]);
});

test("choices follow the user to another position, and a failed reading does not erase them", async ({
  page,
  demo,
}) => {
  await demo.api("PUT", "/preferences", { language: "en", kept: [1] });
  await page.route("**/preferences", (route) => route.fulfill({ status: 503 }), { times: 1 });
  await signIn(page, demo);
  await page.getByRole("button", { name: "Light theme" }).click();
  await expect.poll(() => demo.api("GET", "/preferences")).toMatchObject({ theme: "light", kept: [1] });
  await page.evaluate(() => localStorage.clear());
  await page.reload();
  await expect((await openScreen(page, "Settings")).getByLabel("Theme")).toHaveValue("light");
});
