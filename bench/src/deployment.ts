import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmod, mkdtemp } from "node:fs/promises";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { startPostgres } from "@gridfold/cli/postgres";
import { GridfoldClient, type ExperimentRequest } from "@gridfold/library";
import type { ExperimentView } from "@gridfold/spec";
import pg from "pg";

export const GRIDFOLD = fileURLToPath(
  new URL("../../apps/cli/bin/gridfold.js", import.meta.url),
);

export async function query<Row extends object>(
  databaseUrl: string,
  sql: string,
  values: unknown[] = [],
): Promise<Row[]> {
  const client = new pg.Client(databaseUrl);
  await client.connect();
  return (await client.query<Row>(sql, values).finally(() => client.end()))
    .rows;
}

export interface Server {
  pid: number;
  stop(): Promise<unknown>;
}

export interface Deployment {
  folder: string;
  url: string;
  databaseUrl: string;
  api: Server;
  client: GridfoldClient;
  startWorker(concurrency: number, env?: NodeJS.ProcessEnv): Promise<Server>;
  /** From submission until a client that waits has the result. */
  run(
    config: ExperimentRequest,
  ): Promise<{ seconds: number; experiment: ExperimentView }>;
}

/** Postgres, an API and any workers, as separate processes. The queue is on Postgres. */
export async function withDeployment<Result>(
  folder: string,
  work: (deployment: Deployment) => Promise<Result>,
): Promise<Result> {
  // Under root, Postgres must be able to enter the folder.
  await chmod(folder, 0o755);
  const postgres = await startPostgres(folder);
  const servers: Server[] = [];

  async function start(args: string[], more: NodeJS.ProcessEnv = {}) {
    const env = {
      ...more,
      DATABASE_URL: postgres.url,
      GRIDFOLD_DATA_DIR: await mkdtemp(path.join(folder, "process-")),
      GRIDFOLD_LOG_LEVEL: "warn",
    };
    const child = spawn(process.execPath, [GRIDFOLD, ...args], {
      env,
      stdio: ["ignore", "pipe", "inherit"],
    });
    const exited = once(child, "exit");
    const server = {
      pid: child.pid ?? 0,
      stop: () => (child.kill() ? exited : Promise.resolve()),
    };
    servers.push(server);
    const said: unknown[] = await Promise.race([
      once(child.stdout, "data"),
      exited,
    ]);
    if (child.exitCode !== null) {
      throw new Error(`gridfold ${args[0]} did not start.`);
    }
    return { ...server, said: String(said[0]) };
  }

  try {
    const api = await start(["api", "--port", "0"]);
    const url = /http:\S+/.exec(api.said)?.[0] ?? "";
    const client = new GridfoldClient({ url });
    return await work({
      folder,
      url,
      databaseUrl: postgres.url,
      api,
      client,
      startWorker: (concurrency, env) =>
        start(["worker", "--concurrency", String(concurrency)], env),
      async run(config) {
        const started = performance.now();
        let experiment = await client.submitExperiment(config);
        while (experiment.finishedAt === null) {
          experiment = await client.get(
            `/experiments/${experiment.id}?wait=60`,
          );
        }
        if (experiment.status !== "completed") {
          throw new Error(experiment.error ?? experiment.status);
        }
        return { seconds: (performance.now() - started) / 1000, experiment };
      },
    });
  } finally {
    for (const server of servers.toReversed()) await server.stop();
    await postgres.stop();
  }
}
