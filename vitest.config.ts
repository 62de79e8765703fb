import { defineConfig } from "vitest/config";

const common = {
  testTimeout: 300_000,
  hookTimeout: 300_000,
  // Files share their modules, and so the compiled code: a helper keeps no state that a test could notice.
  isolate: false,
  // Node loads built code faster than Vite's module runner does, and runs it faster.
  server: { deps: { external: [/\/dist\//] } },
};

export default defineConfig(({ mode }) => ({
  test: {
    // The default reporter hides the reason why a test was skipped.
    reporters: ["tree"],
    // One more than two cores can serve, because many tests wait on a lock or a server.
    maxWorkers: 3,
    projects: [
      {
        test: {
          name: "unit",
          include: ["packages/*/test/**/*.test.ts"],
          ...common,
        },
      },
      {
        test: {
          name: "system",
          include: [
            "test/*.test.ts",
            ...(mode === "long" ? ["test/long/*.test.ts"] : []),
          ],
          // Projects do not inherit the mode.
          provide: { isLongRun: mode === "long" },
          globalSetup: "test/support/postgres-server.ts",
          ...common,
        },
      },
    ],
  },
}));
