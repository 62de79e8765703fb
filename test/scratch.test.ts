import { mkdirSync, readdirSync, utimesSync } from "node:fs";
import os from "node:os";
import path from "node:path";
import { expect, test } from "vitest";
import { makeScratch, sweepScratch } from "../apps/api/dist/imports/scratch.js";
import { Sandbox } from "./support/processes.js";

test("uploads that another host left days ago are removed, and its recent ones stay", async ({
  onTestFinished,
}) => {
  const sandbox = new Sandbox();
  onTestFinished(() => sandbox.close());
  const imports = path.join(sandbox.root, "imports");
  await makeScratch(sandbox.root);
  for (const [host, days] of [
    ["gone", 3],
    ["busy", 1],
    [os.hostname(), 3],
  ]) {
    mkdirSync(path.join(imports, host, "1-upload"), { recursive: true });
    const time = Date.now() / 1000 - days * 86_400;
    utimesSync(path.join(imports, host), time, time);
  }
  await sweepScratch(sandbox.root);
  expect(readdirSync(imports).sort()).toEqual(["busy", os.hostname()].sort());
});
