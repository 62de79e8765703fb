import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import path from "node:path";

/** Skips the test with a reason that the reporter shows. In CI nothing may be skipped. */
export function need(context, present, reason) {
  if (present) return;
  if (process.env.CI) {
    throw new Error(`CI must run every test, but this one ${reason}`);
  }
  context.skip(reason);
}

/** The path of a public data file that is not part of the repository. */
export function outsideData(context, ...parts) {
  const root = process.env.GRIDFOLD_TEST_DATA;
  need(
    context,
    root && existsSync(root),
    "needs the public data folder in GRIDFOLD_TEST_DATA",
  );
  return path.resolve(root, ...parts);
}

export function hasProgram(name) {
  return spawnSync(name, ["--version"]).status === 0;
}

export const hasRedis = hasProgram("redis-server");
