// Usage: node test/support/released/capture.js BUILT_RELEASE [scores|corrected|database]
import { existsSync } from "node:fs";
import path from "node:path";
import { startVitest } from "vitest/node";

const [release = "", part] = process.argv.slice(2);
if (!release || !existsSync(path.join(release, "apps/cli/bin/gridfold.js"))) {
  throw new Error("Give the folder of a built release.");
}

// The tests' support code, which starts and asks the servers, runs only under Vitest.
await startVitest("test", [], {
  config: false,
  root: import.meta.dirname,
  include: ["capture-fixtures.ts"],
  testNamePattern: part,
  provide: { release: path.resolve(release) },
  server: { deps: { external: [/\/dist\//] } },
  testTimeout: 600_000,
  cache: false,
  watch: false,
});
