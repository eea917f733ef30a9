import { defineConfig } from "vite";

const centre = process.env["R6DC_URL"] ?? "http://127.0.0.1:8080";

export default defineConfig({
  root: "console",
  // Relative addresses let the console run under any path prefix.
  base: "./",
  cacheDir: "../node_modules/.vite",
  // The content security policy allows no data: addresses.
  build: {
    outDir: "../dist",
    emptyOutDir: true,
    assetsInlineLimit: 0,
    chunkSizeWarningLimit: 1500,
    rolldownOptions: { checks: { moduleLevelDirective: false } },
  },
  worker: { format: "es" },
  server: { proxy: { "/api": { target: centre, ws: true } } },
});
