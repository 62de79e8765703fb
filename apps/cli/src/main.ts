import os from "node:os";
import { codeOf, Refusal } from "@gridfold/spec";
import { Command, InvalidArgumentError, Option } from "commander";
import { printable } from "./output/terminal.js";

// Each command is loaded only when it runs: the servers take a second to load, and `run` against
// a running stack needs none of them.

function wholeNumber(least: number, most: number) {
  return (text: string) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) {
      return Number(text);
    }
    throw new InvalidArgumentError(
      `Give a whole number from ${least} to ${most}.`,
    );
  };
}

function decimal(text: string): number {
  if (/^ *-?\d+(\.\d+)? *$/.test(text)) return Number(text);
  throw new InvalidArgumentError(
    "Give a number, with a point before any decimals.",
  );
}

const port = new Option(
  "--port <port>",
  "the port to listen on; 0 picks a free one",
)
  .argParser(wholeNumber(0, 65_535))
  .default(4100);
const concurrency = new Option(
  "--concurrency <n>",
  "how many tasks to run at once",
)
  .argParser(wholeNumber(1, 1024))
  .default(os.availableParallelism(), "one for each core");
const url = new Option(
  "--url <url>",
  "a Gridfold server (default: the local stack, started if need be)",
);
const data = new Option(
  "--data <dir>",
  "where the config's files are (default: beside the config)",
);
const json = new Option("--json", "print JSON instead of tables");
const top = new Option("--top <n>", "how many leaderboard rows to print")
  .argParser(wholeNumber(1, 1_000_000))
  .default(25);
const columns = new Option(
  "--column <names...>",
  "only these columns, with spaces between",
);

const program = new Command("gridfold")
  .description(
    "Compare regression models by cross-validated grid search on any number of workers.",
  )
  .version("0.1.0")
  .showHelpAfterError("Add --help to see the options.");

const serve = () => import("./commands/serve.js");
const experiments = () => import("./commands/experiments.js");
const datasets = () => import("./commands/datasets.js");

/** An action that loads its module, and passes on what commander gives it. */
function lazy<Module, Args extends unknown[]>(
  load: () => Promise<Module>,
  pick: (module: Module) => (...args: Args) => Promise<void>,
) {
  return async (...args: Args) => pick(await load())(...args);
}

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
  .action(lazy(serve, (module) => module.up));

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
      () => import("./commands/run.js"),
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
      () => import("./commands/validate.js"),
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
      () => import("./commands/forecast.js"),
      (module) => module.forecast,
    ),
  );

/** A command with subcommands. Returns the function that adds one. */
function commandGroup(noun: string, summary: string) {
  const group = program.command(`${noun}s`).alias(noun).description(summary);
  return (usage: string, description: string) =>
    group
      .command(usage)
      .description(description)
      .addOption(url)
      .addOption(json);
}

const experimentCommand = commandGroup(
  "experiment",
  "list and manage experiments; a name means the latest of that name",
);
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

const datasetCommand = commandGroup(
  "dataset",
  "import and look at data; a <dataset> is an id, a name or a file",
);
datasetCommand(
  "import <files...>",
  "make one dataset of files, folders or patterns",
)
  .option("--name <name>", "what to call it (default: after the first file)")
  .option("--stations <file>", "the stations that the readings refer to")
  .option("--format <format>", "the files' format (default: detected)")
  .option(
    "--options <yaml>",
    "more options for reading, such as '{dateOrder: dmy}'",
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

program
  .command("api")
  .description("start the API alone, on the Postgres in DATABASE_URL")
  .addOption(port)
  .action(lazy(serve, (module) => module.api));

program
  .command("worker")
  .description(
    "start a worker alone, on the Postgres in DATABASE_URL or the local stack's",
  )
  .addOption(concurrency)
  .action(lazy(serve, (module) => module.worker));

// A reader such as `head` may stop listening. What we started must still be stopped in order.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", () => undefined);
}

try {
  await program.parseAsync();
} catch (error) {
  const isExpected =
    error instanceof Refusal || /^E[A-Z]+$/.test(codeOf(error) ?? "");
  if (isExpected) {
    console.error(
      `gridfold: ${(error as Error).message.split("\n").map(printable).join("\n  ")}`,
    );
  } else console.error(error);
  process.exitCode = 1;
}

// A connection to a server that is away could otherwise keep the process alive.
for (const stream of [process.stdout, process.stderr]) {
  await new Promise((resolve) => stream.write("", resolve));
}
process.exit();
