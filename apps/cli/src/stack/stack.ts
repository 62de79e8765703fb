import { listen, startApi } from "@gridfold/api";
import {
  leadDeployment,
  openServices,
  type Settings,
} from "@gridfold/scheduler";
import { messageOf } from "@gridfold/spec";
import { startWorker } from "@gridfold/worker";
import { startPostgres } from "./postgres.js";
import { announce, keepingClaim, releaseFolder } from "./stack-file.js";

export interface Stack {
  url: string;
  /** Absent when DATABASE_URL took the embedded Postgres' place. */
  postgresFolder: string | undefined;
  stop(): Promise<void>;
}

/** Postgres, the API and, unless `concurrency` is 0, a worker, for a data folder that this process has claimed. */
export async function startStack(
  settings: Settings,
  port: number,
  concurrency: number,
  { isGuest = false } = {},
): Promise<Stack> {
  const { dataDir, redisUrl } = settings;
  const stops: (() => Promise<unknown> | undefined)[] = [
    () => releaseFolder(dataDir),
  ];
  const stop = async () => {
    for (const step of stops.splice(0).reverse()) {
      await step()?.catch((error: unknown) =>
        console.error(`gridfold: ${messageOf(error)}`),
      );
    }
  };

  try {
    const listener = await listen(settings, port);
    const postgres =
      settings.databaseUrl === undefined
        ? await keepingClaim(dataDir, startPostgres(dataDir))
        : undefined;
    stops.push(() => postgres?.stop());
    const databaseUrl = postgres?.url ?? settings.databaseUrl ?? "";
    const logLevel = settings.logLevel ?? "warn";
    const services = await keepingClaim(
      dataDir,
      openServices({ ...settings, databaseUrl, logLevel }, { isGuest }),
    );
    stops.push(() => services.close());
    if (concurrency > 0) {
      // In a folder of an earlier version, a worker would refuse work until the API had raised the engine.
      await leadDeployment(services.db);
      const worker = await startWorker(services, concurrency);
      stops.push(() => worker.stop());
    }
    const api = await startApi(services, listener);
    stops.push(() => api.stop());
    await announce(dataDir, { url: listener.url, databaseUrl, redisUrl });
    stops.push(() => announce(dataDir));
    return { url: listener.url, postgresFolder: postgres?.folder, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
