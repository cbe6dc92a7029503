import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["tests/real-model/*.real.ts"],
    // One model already takes every core.
    fileParallelism: false,
    testTimeout: 20 * 60_000,
    expect: { poll: { timeout: 120_000, interval: 50 } },
  },
});
