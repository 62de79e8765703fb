import type { Settings } from "@gridfold/scheduler/process";
import type { Stack } from "./stack.js";
import type { RunningStack } from "./stack-file.js";

/** Adds a worker with this process's trainers to another's stack, until it is stopped. */
export async function joinStack(
  settings: Settings,
  { databaseUrl, redisUrl }: RunningStack,
  concurrency: number,
): Promise<Pick<Stack, "stop">> {
  const { openServices, startWorker } = await import("./servers.js");
  const logLevel = settings.logLevel ?? "warn";
  const services = await openServices(
    { ...settings, databaseUrl, redisUrl, logLevel },
    { isGuest: true },
  );
  const worker = await startWorker(services, concurrency, {
    isGuest: true,
  }).catch(async (error: unknown) => {
    await services.close();
    throw error;
  });
  return { stop: () => worker.stop().then(() => services.close()) };
}
