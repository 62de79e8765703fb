import type { Command } from "commander";
import { lazy } from "./lazy.js";
import { columns, json, url, wholeNumber } from "./options.js";

const datasets = () => import("../commands/datasets.js");

export function addDatasetCommands(program: Command): void {
  const group = program
    .command("datasets")
    .alias("dataset")
    .description(
      "import and look at data; a <dataset> is an id, a name or a file",
    );
  const datasetCommand = (usage: string, description: string) =>
    group
      .command(usage)
      .description(description)
      .addOption(url)
      .addOption(json);
  datasetCommand(
    "import <files...>",
    "make one dataset of files, folders or patterns",
  )
    .option("--name <name>", "what to call it (default: after the first file)")
    .option("--stations <file>", "the stations that the readings refer to")
    .option("--format <format>", "the files' format (default: detected)")
    .option(
      "--options <yaml>",
      "more options for reading, such as '{dateOrder: day-first}'",
    )
    .action(lazy(datasets, (module) => module.importDataset));
  datasetCommand("list", "list the datasets, newest first").action(
    lazy(datasets, (module) => module.list),
  );
  datasetCommand(
    "show <dataset>",
    "print the columns and the import report",
  ).action(lazy(datasets, (module) => module.show));
  datasetCommand("preview <dataset>", "print the first rows")
    .option("--limit <n>", "how many rows", wholeNumber(1, 1000), 10)
    .action(lazy(datasets, (module) => module.preview));
  datasetCommand(
    "profile <dataset>",
    "print each column's counts, range and distribution",
  )
    .addOption(columns)
    .action(lazy(datasets, (module) => module.profile));
  datasetCommand(
    "correlations <dataset>",
    "print the Pearson matrix and its strongest pairs",
  )
    .addOption(columns)
    .action(lazy(datasets, (module) => module.correlations));
  datasetCommand(
    "query <dataset> <query>",
    "filter, group and aggregate; <query> is a file or {YAML}",
  ).action(lazy(datasets, (module) => module.query));
  datasetCommand(
    "delete <dataset>",
    "delete a dataset that no experiment uses",
  ).action(lazy(datasets, (module) => module.remove));
}
