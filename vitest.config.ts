import { defineConfig } from "vitest/config";

const timeouts = { testTimeout: 120_000, hookTimeout: 120_000 };

export default defineConfig({
  test: {
    // The default reporter hides the reason why a test was skipped.
    reporters: ["tree"],
    maxWorkers: 2,
    projects: [
      {
        test: {
          name: "unit",
          include: ["packages/*/test/**/*.test.ts"],
          ...timeouts,
        },
      },
      {
        test: {
          name: "system",
          include: ["test/*.test.ts"],
          globalSetup: "test/support/postgres-server.ts",
          ...timeouts,
        },
      },
    ],
  },
});
