import { defineConfig } from "@playwright/test";

export default defineConfig({
  testDir: "../integration-tests/browser",
  outputDir: "test-results",
  // Audio runs in real time, so the tests do not compete for processors.
  workers: 1,
  forbidOnly: true,
  timeout: 120_000,
  expect: { timeout: 20_000 },
  reporter: "list",
  testMatch: process.env["R6DC_BENCH"] ? "*.bench.ts" : "*.spec.ts",
  use: { viewport: { width: 1440, height: 810 }, locale: "en-GB", timezoneId: "UTC", actionTimeout: 30_000 },
});
