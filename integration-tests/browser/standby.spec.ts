import { expect } from "@playwright/test";
import { test } from "./support/fixtures";
import { startPair } from "./support/pair";
import { Position } from "./support/position";

for (const [signal, fate] of [
  ["SIGKILL", "is killed"],
  ["SIGSTOP", "freezes"],
] as const) {
  test(`when the active node ${fate}, the console moves to the standby, and speech passes both ways`, async ({ page }) => {
    test.slow();
    const { first, second, stop } = await startPair();
    try {
      const radio = await first.centre.radio();
      await new Position(page, first.centre, radio).open();
      let loads = 0;
      page.on("load", () => loads++);

      first.child.kill(signal);
      const joined = async () => (await second.centre.state()).channels.find(({ id }) => id === radio.group.id)?.joined;
      await expect.poll(() => joined().catch(String), { timeout: 30_000 }).toBe(true);
      await expect(page.getByText("Centre connected")).toBeVisible();
      await expect(page.getByText("Audio ready")).toBeVisible();

      const moved = new Position(page, second.centre, radio);
      await moved.expectToHearRadio(moved.tile);
      await moved.expectRadioToHear(() => moved.holdSpace());
      expect(loads).toBe(0);
    } finally {
      await stop();
    }
  });
}
