import path from "node:path";
import { listen, startApi } from "@gridfold/api";
import { openServices, readSettings, type Settings } from "@gridfold/scheduler";
import { API_PREFIX, messageOf, Refusal } from "@gridfold/spec";
import { startWorker } from "@gridfold/worker";
import { Client } from "../client/client.js";
import { styled } from "../output/terminal.js";
import { untilAborted, watchStopSignals } from "../signals.js";
import { startStack, type Stack } from "../stack/stack.js";
import { claimFolder, findStack } from "../stack/stack-file.js";
import { runDemos } from "./demo.js";

function printAddresses(
  { url, postgresFolder }: Stack,
  { dataDir, redisUrl }: Settings,
): void {
  const places = [dataDir];
  if (!postgresFolder) places.push("the Postgres in DATABASE_URL");
  else if (!postgresFolder.startsWith(dataDir)) places.push(postgresFolder);
  console.log(`Gridfold is running at ${styled("bold", url)}`);
  console.log(`  Experiments  ${url}${API_PREFIX}/experiments`);
  console.log(
    `  Queue        ${url}/admin/queues (on ${redisUrl ? "Redis" : "Postgres"})`,
  );
  console.log(`  Data         ${places.join(" and ")}`);
  console.log("Run your own with `npx gridfold run CONFIG`. Stop with Ctrl-C.");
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

/** With no DATABASE_URL, a process joins the local stack. */
async function findDatabase(
  settings: Settings,
): Promise<Settings & { databaseUrl: string }> {
  const { databaseUrl, redisUrl } = settings.databaseUrl
    ? settings
    : ((await findStack(settings.dataDir)) ?? {});
  if (databaseUrl) return { ...settings, databaseUrl, redisUrl };
  throw new Refusal(
    "Set DATABASE_URL to a Postgres database, or use `gridfold up`, which brings its own.",
  );
}

export async function api({ port }: { port: number }): Promise<void> {
  const signal = watchStopSignals();
  const settings = await findDatabase(readSettings());
  const listener = await listen(settings, port);
  const services = await openServices(settings);
  const running = await startApi(services, listener);
  console.log(`Gridfold's API is running at ${listener.url}`);
  await untilAborted(signal);
  await running.stop();
  await services.close();
}

export async function worker({
  concurrency,
}: {
  concurrency: number;
}): Promise<void> {
  const signal = watchStopSignals();
  const services = await openServices(await findDatabase(readSettings()));
  const running = await startWorker(services, concurrency);
  console.log(
    `Worker ${running.id} is running with concurrency ${concurrency}, on ${services.queue.backend}`,
  );
  await untilAborted(signal);
  await running.stop();
  await services.close();
}
