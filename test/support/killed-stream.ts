import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import { GRIDFOLD } from "./processes.js";

/**
 * Runs `gridfold stream` with nobody reading its records, so that it comes to hold some that it cannot write.
 * Kills it once its summaries stand still, and gives the records that got out.
 */
export async function killWhenHeldUp(args) {
  const child = spawn(process.execPath, [
    GRIDFOLD,
    ...args,
    "--every",
    "100ms",
    "--json",
  ]);
  onTestFinished(() => void child.kill("SIGKILL"));
  const closed = once(child, "close");
  const counts = [];
  for await (const line of createInterface({ input: child.stderr })) {
    if (line.startsWith("{")) counts.push(JSON.parse(line).records);
    if (counts.at(-4) > 0 && counts.at(-4) === counts.at(-1)) break;
  }
  child.kill("SIGKILL");
  child.stderr.resume();
  const written = await text(child.stdout);
  await closed;
  return written.split("\n").slice(0, -1);
}
