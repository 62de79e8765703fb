import { configJsonSchema } from "@gridfold/spec";
import type { Command } from "commander";
import { printJson } from "../output/terminal.js";
import { lazy } from "./lazy.js";
import {
  data,
  json,
  readingOptions,
  stations,
  target,
  top,
  url,
} from "./options.js";

export function addConfigCommands(program: Command): void {
  program
    .command("init <files...>")
    .description("write a first config, with comments, for a data file")
    .addOption(target)
    .addOption(stations)
    .addOption(readingOptions)
    .option(
      "-o, --output <file>",
      "where to write it; - prints it (default: the file's name with .yaml)",
    )
    .option("--force", "replace a file that is there")
    .action(
      lazy(
        () => import("../commands/init.js"),
        (module) => module.init,
      ),
    );

  program
    .command("validate <config>")
    .description(
      "check a config, and print how many candidates, tasks and fits it means",
    )
    .option(
      "--url <url>",
      "the server that has the dataset, if the config names one",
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
    .command("schema")
    .description("print the JSON Schema of a config, for editors")
    .action(() => printJson(configJsonSchema()));
}
