import type { Command } from "commander";
import { lazy } from "./lazy.js";
import { concurrency, json, port, url } from "./options.js";

export function addServerCommands(program: Command): void {
  program
    .command("up")
    .description("start Postgres, the API and a worker on this machine")
    .addOption(port)
    .addOption(concurrency)
    .option(
      "--data-dir <dir>",
      "where to keep data (default: GRIDFOLD_DATA_DIR, or ~/.gridfold)",
    )
    .option("--demo", "also run the demo experiment and print its leaderboard")
    .action(
      lazy(
        () => import("../commands/up.js"),
        (module) => module.up,
      ),
    );

  program
    .command("api")
    .description("start the API alone, on the Postgres in DATABASE_URL")
    .addOption(port)
    .action(
      lazy(
        () => import("../commands/api.js"),
        (module) => module.api,
      ),
    );

  program
    .command("worker")
    .description(
      "start a worker alone, on the Postgres in DATABASE_URL or the local stack's",
    )
    .addOption(concurrency)
    .action(
      lazy(
        () => import("../commands/worker.js"),
        (module) => module.worker,
      ),
    );

  program
    .command("workers")
    .description("list the workers, with what each is doing")
    .addOption(url)
    .addOption(json)
    .action(
      lazy(
        () => import("../commands/workers.js"),
        (module) => module.workers,
      ),
    );
}
