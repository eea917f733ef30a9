import { expect, type Locator, type Page } from "@playwright/test";
import { signIn } from "./console";
import type { Demo, Radio } from "./demo";
import { recordLoudspeaker } from "./devices";
import { type Clip, clip, likeness } from "./speech";

export const DISPATCHER_SPEECH = clip("police-1");
export const RADIO_SPEECH = clip("fire-1");
const MATCH = 0.75;
/** Long enough for speech to drain from every buffer on the path. */
export const DRAIN_MS = 1000;

/** The recording holds `spoken`, and not the clip that the other side speaks. */
export function expectSpeech(recording: number[], spoken: Clip, other: Clip) {
  const [right, wrong] = likeness(recording, [spoken, other]);
  expect(right, "likeness to what was said").toBeGreaterThan(MATCH);
  expect(wrong, "likeness to another clip").toBeLessThan(MATCH);
}

/** The console, as a dispatcher at it and a radio in the field experience it. */
export class Position {
  readonly talkBar: Locator;
  readonly ptt: Locator;
  readonly dial: Locator;
  readonly history: Locator;

  constructor(
    readonly page: Page,
    readonly demo: Demo,
    readonly radio: Radio,
  ) {
    this.talkBar = page.getByRole("contentinfo");
    this.ptt = this.talkBar.locator(".ptt");
    this.dial = page.getByLabel("Alias or address");
    this.history = page.getByRole("region", { name: "Recent calls" }).getByRole("listitem");
  }

  get tile() {
    return this.tileOf(this.radio.group.name);
  }

  tileOf(name: string) {
    return this.page.getByRole("main").getByRole("article", { name, exact: true });
  }

  get call() {
    return this.page.getByRole("region", { name: "Private calls" }).getByRole("article", { name: this.radio.alias });
  }

  async load(url = this.demo.url) {
    await signIn(this.page, this.demo, { url });
  }

  /** Signs in, clicks once, and waits until the radio's talkgroup can be heard. */
  async open(url?: string) {
    await this.load(url);
    await this.tile.getByRole("button", { name: "Select" }).click();
    await expect(this.page.getByText("Audio ready")).toBeVisible();
    await this.expectJoined(true);
  }

  async expectJoined(joined: boolean) {
    const group = async () => (await this.demo.state()).channels.find(({ id }) => id === this.radio.group.id);
    await expect.poll(group).toMatchObject({ joined });
  }

  async expectOnAir(channels = 1) {
    await expect(this.ptt).toHaveText("On air");
    await expect.poll(() => this.demo.onAir()).toHaveLength(channels);
  }

  async expectOffAir() {
    await expect(this.ptt).toHaveText("Talk");
    await expect.poll(() => this.demo.onAir()).toEqual([]);
  }

  async holdSpace() {
    await this.page.keyboard.down("Space");
    await this.expectOnAir();
  }

  async holdMouse(card: Locator) {
    await card.getByRole("button", { name: /^(Talk|On air)$/ }).hover();
    await this.page.mouse.down();
    await this.expectOnAir();
  }

  /** What the radio's loudspeaker plays for one transmission. */
  async heardByRadio(transmit: () => Promise<void>) {
    await this.radio.heard();
    await transmit();
    await this.expectOffAir();
    await this.page.waitForTimeout(DRAIN_MS);
    return this.radio.heard();
  }

  /** The radio speaks: `card` shows it, and the page plays it. */
  async expectToHearRadio(card: Locator, shown = ["Receiving"]) {
    const recording = await recordLoudspeaker(this.page, async () => {
      await this.radio.press("talk", RADIO_SPEECH.wav);
      await expect
        .poll(() => card.innerText().then((text) => shown.filter((word) => !text.includes(word))))
        .toEqual([]);
      await expect(card).not.toContainText("Receiving");
      await this.page.waitForTimeout(DRAIN_MS);
    });
    expectSpeech(recording, RADIO_SPEECH, DISPATCHER_SPEECH);
  }

  /** The dispatcher talks for more than one turn of the microphone's looping clip, and the radio plays it. */
  async expectRadioToHear(hold: () => Promise<void>) {
    const recording = await this.heardByRadio(async () => {
      await hold();
      await this.page.waitForTimeout((DISPATCHER_SPEECH.seconds + 1) * 1000);
      await this.page.keyboard.up("Space");
      await this.page.mouse.up();
    });
    expectSpeech(recording, DISPATCHER_SPEECH, RADIO_SPEECH);
  }
}
