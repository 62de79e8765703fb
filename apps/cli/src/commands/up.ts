import path from "node:path";
import { readSettings, type Settings } from "@gridfold/scheduler";
import { API_PREFIX, messageOf, Refusal } from "@gridfold/spec";
import { Client } from "../client/client.js";
import { styled } from "../output/terminal.js";
import { untilAborted, watchStopSignals } from "../signals.js";
import { startStack, type Stack } from "../stack/stack.js";
import { claimFolder } from "../stack/stack-file.js";
import { runDemos } from "./demo.js";

function printAddresses(
  { url, postgresFolder }: Stack,
  { dataDir, redisUrl }: Settings,
): void {
  const places = [dataDir];
  if (!postgresFolder) places.push("the Postgres in DATABASE_URL");
  else if (!postgresFolder.startsWith(dataDir)) places.push(postgresFolder);
  console.log(`Gridfold is running at ${styled("bold", url)}`);
  console.log(`  Dashboard    ${url}/`);
  console.log(`  API          ${url}${API_PREFIX}, described at ${url}/docs`);
  console.log(
    `  Queue        ${url}/admin/queues (on ${redisUrl ? "Redis" : "Postgres"})`,
  );
  console.log(`  Data         ${places.join(" and ")}`);
  console.log(
    "Begin your own with `npx gridfold fit FILE --target COLUMN`. Stop with Ctrl-C.",
  );
}

export async function up(options: {
  port: number;
  concurrency: number;
  dataDir?: string;
  demo?: boolean;
}): Promise<void> {
  const settings = readSettings();
  if (options.dataDir !== undefined) {
    settings.dataDir = path.resolve(options.dataDir);
  }
  const signal = watchStopSignals();
  const owner = await claimFolder(settings.dataDir);
  if (owner) {
    throw new Refusal(
      `Gridfold is already running at ${owner.url} (process ${owner.pid}) on ${settings.dataDir}. ` +
        "Use that one, stop it, or start another with its own --port and --data-dir.",
    );
  }

  const stack = await startStack(settings, options.port, options.concurrency);
  if (options.demo) {
    const server = {
      locate: () => Promise.resolve(stack.url),
      token: settings.token,
    };
    await runDemos(new Client(server, signal)).catch((error: unknown) => {
      if (!signal.aborted) {
        console.error(`gridfold: the demo failed: ${messageOf(error)}`);
      }
    });
  }
  if (!signal.aborted) printAddresses(stack, settings);
  await untilAborted(signal);
  await stack.stop();
}
