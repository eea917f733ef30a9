import { expect, type Page } from "@playwright/test";
import { expectAccessible, openScreen, screenshots, signIn } from "./support/console";
import { test } from "./support/fixtures";
import { button, confirmWith, expectLoudspeaker, radioState } from "./support/incidents";

/** The ambulance service's emergencies wait for a dispatcher. The fire service's open their channel at once. */
const AMBULANCE = "101620001";
const OTHER_AMBULANCE = "101620006";
/** Longer than one round of the alarm. */
const ALARM_SECONDS = 2;

const banner = (page: Page) => page.getByRole("article", { name: /^Emergency: / });

test("an emergency alarms two positions, is joined at one, and is cleared at both", async ({
  page,
  demo,
  colleague,
}) => {
  const radio = await demo.radio();
  await signIn(page, demo);
  const other = await colleague({ name: "second" });
  await openScreen(other, "Units");
  // As in a hidden tab, nothing that waits for a frame runs.
  await other.evaluate(() => {
    Object.defineProperties(document, { hidden: { value: true }, visibilityState: { value: "hidden" } });
    window.requestAnimationFrame = () => 0;
    document.dispatchEvent(new Event("visibilitychange"));
  });
  await demo.sim("POST", `/radios/${radio.address}/emergency`);
  for (const position of [page, other]) {
    await expect(banner(position)).toContainText(`${radio.alias} Cell 1`);
    await expect(banner(position)).toContainText("Nobody has taken it");
  }
  await expectLoudspeaker(other, true, ALARM_SECONDS);

  await button(banner(page), "Join").click();
  await expect(banner(other)).toContainText(`Taken by ${(await demo.api<{ name: string }>("GET", "/session")).name}`);
  await expectLoudspeaker(other, false, ALARM_SECONDS);
  await page.keyboard.down("Space");
  await expect.poll(() => demo.onAir()).toEqual([expect.stringMatching(/-ec-1$/)]);
  await page.keyboard.up("Space");

  await button(banner(page), "Clear").click();
  await confirmWith(page, "Clear");
  for (const position of [page, other]) await expect(banner(position)).toBeHidden();
});

test("an emergency that waits is accepted and joined in one action, or refused", async ({ page, demo }) => {
  await signIn(page, demo);
  await demo.sim("POST", `/radios/${OTHER_AMBULANCE}/emergency`);
  await button(banner(page), "Refuse").click();
  await confirmWith(page, "Refuse");
  await expect(banner(page)).toBeHidden();
  await expect.poll(radioState(demo, OTHER_AMBULANCE)).toMatchObject({ emergency: "refused" });

  await demo.sim("POST", `/radios/${AMBULANCE}/emergency`);
  await expect(banner(page)).toContainText("Waiting for a decision");
  await button(banner(page), "Accept and join").click();
  await expect(button(banner(page), "Talk")).toBeVisible();
  await expect.poll(radioState(demo, AMBULANCE)).toMatchObject({ emergency: "active" });
  await button(banner(page), "Clear").click();
  await confirmWith(page, "Clear");
  await expect(banner(page)).toBeHidden();
});

test("an observer who arrives late sees the emergency, and cannot take it", async ({ demo, colleague }) => {
  await demo.sim("POST", "/radios/101510003/emergency");
  const observer = await colleague({ name: "observer", role: "observer" });
  await expect(banner(observer).getByRole("button")).toHaveText(["Silence here", "Join"]);
  await expectAccessible(observer);
  await screenshots(observer, "emergency");
  await button(observer, "Silence here").click();
  await expectLoudspeaker(observer, false, ALARM_SECONDS);
  await expect(banner(observer)).toContainText("Nobody has taken it");
});
