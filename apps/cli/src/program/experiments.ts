import { Option, type Command } from "commander";
import { lazy } from "./lazy.js";
import { decimal, json, top, url } from "./options.js";

const experiments = () => import("../commands/experiments.js");

const mlflow = new Option(
  "--mlflow [url]",
  "send its runs and models to an MLflow tracking server (default: MLFLOW_TRACKING_URI)",
).conflicts(["format", "output"]);
const mlflowExperiment = new Option(
  "--mlflow-experiment <name>",
  "the MLflow experiment to put them in (default: MLFLOW_EXPERIMENT_NAME, or its own name)",
)
  .implies({ mlflow: true })
  .conflicts(["format", "output"]);

/** <experiment> is an id, or a name for the latest of that name. */
function addManagingCommands(parent: Command): void {
  const command = (usage: string, description: string) =>
    parent
      .command(usage)
      .description(description)
      .addOption(url)
      .addOption(json);
  command("list", "list the experiments, newest first").action(
    lazy(experiments, (module) => module.list),
  );
  command(
    "show <experiment>",
    "print the verdict, leaderboard, winners and forecasts; <experiment> is an id or a name",
  )
    .addOption(top)
    .action(lazy(experiments, (module) => module.show));
  command("cancel <experiment>", "stop it, and keep its results so far").action(
    lazy(experiments, (module) => module.cancel),
  );
  command(
    "retry <experiment>",
    "run its failed or cancelled tasks again, and print the result",
  )
    .addOption(top)
    .action(lazy(experiments, (module) => module.retry));
  command(
    "widen <experiment>",
    "run it again with wider grids, where a winner lies on an edge",
  )
    .addOption(top)
    .action(lazy(experiments, (module) => module.widen));
  command(
    "export <experiment>",
    "write the leaderboard as CSV or everything as JSON, or send it to MLflow",
  )
    .addOption(
      new Option(
        "--format <format>",
        "(default: by the output's name, or csv)",
      ).choices(["csv", "json"]),
    )
    .option(
      "-o, --output <file>",
      "where to write it (default: standard output)",
    )
    .addOption(mlflow)
    .addOption(mlflowExperiment)
    .action(lazy(experiments, (module) => module.exportResults));
  command("delete <experiment>", "delete it, with its models").action(
    lazy(experiments, (module) => module.remove),
  );
}

export function addExperimentCommands(program: Command): void {
  addManagingCommands(program);
  addManagingCommands(
    program.command("experiments", { hidden: true }).alias("experiment"),
  );

  program
    .command("forecast <experiment>")
    .description(
      "forecast a day's hours at a place with each winner; <experiment> is an id or a name",
    )
    .option("--latitude <degrees>", "north is positive", decimal)
    .option("--longitude <degrees>", "east is positive", decimal)
    .option("--date <date>", "as in 2014-05-17")
    .option("--hours <list>", "as in 6,12,18 (default: 4 to 24 by 2)", (text) =>
      text.split(",").map(decimal),
    )
    .option(
      "--cutoff <when>",
      "use readings before the `day` (default), or before each `hour`",
    )
    .option(
      "--inputs <yaml>",
      "other columns that regressors read, such as '{elevation: 120}'",
    )
    .addOption(url)
    .addOption(json)
    .action(
      lazy(
        () => import("../commands/forecast.js"),
        (module) => module.forecast,
      ),
    );
}
