import { defineConfig } from "vitest/config";

// Many tests run the built package: `npm test` builds it first, and `npm run build:quick` refreshes it.
export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    maxWorkers: 2,
    env: { ARIEL_CACHE: "off" },
    // These only catch hangs. No test asserts a speed.
    testTimeout: 300_000,
    hookTimeout: 300_000,
    // Built code runs as it does for a user, not through Vite's transforms.
    server: { deps: { external: [/\/dist\//] } },
  },
});
