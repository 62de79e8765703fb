import { listen, startApi } from "@gridfold/api";
import { openServices, type Settings } from "@gridfold/scheduler";
import { messageOf } from "@gridfold/spec";
import { startWorker } from "@gridfold/worker";
import { startPostgres } from "./postgres.js";
import { announce, releaseFolder } from "./stack-file.js";

export interface Stack {
  url: string;
  /** Absent when DATABASE_URL took the embedded Postgres' place. */
  postgresFolder: string | undefined;
  stop(): Promise<void>;
}

/** Postgres, the API and a worker, for a data folder that this process has claimed. */
export async function startStack(
  settings: Settings,
  port: number,
  concurrency: number,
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
        ? await startPostgres(dataDir)
        : undefined;
    stops.push(() => postgres?.stop());
    const databaseUrl = postgres?.url ?? settings.databaseUrl ?? "";
    const services = await openServices({
      ...settings,
      databaseUrl,
      logLevel: settings.logLevel ?? "warn",
    });
    stops.push(() => services.close());
    const worker = await startWorker(services, concurrency);
    stops.push(() => worker.stop());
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
