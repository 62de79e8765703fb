import { prepareChild } from "@gridfold/api/child";
import { listen } from "@gridfold/api/listen";
import type { Settings } from "@gridfold/scheduler/process";
import { messageOf } from "@gridfold/spec";
import { startPostgres } from "./postgres.js";
import { announce, keepingClaim, releaseFolder } from "./stack-file.js";

export interface Stack {
  url: string;
  /** Absent when DATABASE_URL took the embedded Postgres' place. */
  postgresFolder: string | undefined;
  stop(): Promise<void>;
}

/** What a command is known to ask of its stack. The processes for it start while a core is free. */
export interface Expected {
  upload?: boolean;
  download?: boolean;
}

/** Postgres, the API and, unless `concurrency` is 0, a worker, for a data folder that this process has claimed. */
export async function startStack(
  settings: Settings,
  port: number,
  concurrency: number,
  {
    isGuest = false,
    expects = {},
  }: { isGuest?: boolean; expects?: Expected } = {},
): Promise<Stack> {
  const { dataDir, redisUrl } = settings;
  const stops: (() => unknown)[] = [() => releaseFolder(dataDir)];
  const stop = async () => {
    for (const step of stops.splice(0).reverse()) {
      await Promise.resolve(step()).catch((error: unknown) =>
        console.error(`gridfold: ${messageOf(error)}`),
      );
    }
  };

  try {
    const listener = await listen(settings, port);
    let loading: Promise<typeof import("./servers.js")> | undefined;
    const load = () => (loading ??= import("./servers.js"));
    const postgres =
      settings.databaseUrl === undefined
        ? await keepingClaim(
            dataDir,
            // A failure to load is reported below, once Postgres can be stopped.
            startPostgres(dataDir, () => void load().catch(() => undefined)),
          )
        : undefined;
    stops.push(() => postgres?.stop());
    if (expects.upload) {
      stops.push(prepareChild());
    }
    const { openServices, leadDeployment, startWorker, startApi } =
      await load();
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
      const worker = await startWorker(services, concurrency, { isGuest });
      stops.push(() => worker.stop());
    }
    const api = await startApi(services, listener, {
      expectsDownload: expects.download,
    });
    stops.push(() => api.stop());
    await announce(dataDir, {
      url: listener.url,
      databaseUrl,
      redisUrl,
      trainersFile: concurrency > 0 ? settings.trainersFile : undefined,
    });
    stops.push(() => announce(dataDir));
    return { url: listener.url, postgresFolder: postgres?.folder, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
