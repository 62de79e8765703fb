import { Option, type Command } from "commander";
import { lazy } from "./lazy.js";
import { data, decimal, json, top, url } from "./options.js";

const experiments = () => import("../commands/experiments.js");

export function addExperimentCommands(program: Command): void {
  program
    .command("run <config>")
    .description(
      "upload a config's files, run its experiment and print the leaderboard",
    )
    .addOption(url)
    .addOption(data)
    .addOption(json)
    .addOption(top)
    .action(
      lazy(
        () => import("../commands/run.js"),
        (module) => module.run,
      ),
    );

  program
    .command("validate <config>")
    .description(
      "check a config, and print how many candidates, tasks and fits it means",
    )
    .addOption(
      new Option(
        "--url <url>",
        "the server that has the dataset, if the config names one",
      ),
    )
    .addOption(data)
    .addOption(json)
    .action(
      lazy(
        () => import("../commands/validate.js"),
        (module) => module.validate,
      ),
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

  const group = program
    .command("experiments")
    .alias("experiment")
    .description(
      "list and manage experiments; a name means the latest of that name",
    );
  const experimentCommand = (usage: string, description: string) =>
    group
      .command(usage)
      .description(description)
      .addOption(url)
      .addOption(json);
  experimentCommand("list", "list the experiments, newest first").action(
    lazy(experiments, (module) => module.list),
  );
  experimentCommand(
    "show <experiment>",
    "print the leaderboard, winners and forecasts",
  )
    .addOption(top)
    .action(lazy(experiments, (module) => module.show));
  experimentCommand(
    "cancel <experiment>",
    "stop it, and keep its results so far",
  ).action(lazy(experiments, (module) => module.cancel));
  experimentCommand("delete <experiment>", "delete it, with its models").action(
    lazy(experiments, (module) => module.remove),
  );
}
