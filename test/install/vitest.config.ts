import { defineConfig } from "vitest/config";

// Apart from `npm test`, because these tests install packages and take minutes.
export default defineConfig({
  test: {
    include: ["test/install/*.test.ts"],
    reporters: ["tree"],
    testTimeout: 900_000,
    fileParallelism: false,
  },
});
