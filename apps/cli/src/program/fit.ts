import { EFFORTS } from "@gridfold/spec";
import { Option, type Command } from "commander";
import { lazy } from "./lazy.js";
import {
  decimal,
  json,
  readingOptions,
  stations,
  target,
  url,
  wholeNumber,
} from "./options.js";

const EXAMPLES = `
Examples:
  gridfold fit houses.csv --target price
  gridfold fit visits.csv --target returned --exclude refund --group customer
  gridfold fit sales.csv --target units --time date --effort best -o sales.onnx`;

/** Each of these is chosen from the data unless it is given. */
function addOverrides(command: Command): void {
  command
    .optionsGroup("To overrule what it chooses:")
    .option(
      "--exclude <columns...>",
      "do not predict from these, with spaces between",
    )
    .addOption(
      new Option(
        "--features <columns...>",
        "predict from only these",
      ).conflicts("exclude"),
    )
    .addOption(
      new Option("--task <task>", "what is predicted").choices([
        "regression",
        "classification",
      ]),
    )
    .option("--metric <metric>", "what to optimise, such as mae or logLoss")
    .option("--positive-label <label>", "which of two classes is positive")
    .option("--weight <column>", "a column of row weights")
    .option("--group <column>", "keep rows with the same value in one fold")
    .addOption(
      new Option(
        "--time <column>",
        "validate on rows that are later than the training rows",
      ).conflicts("group"),
    )
    .option("--folds <n>", "the number of folds", decimal)
    .option(
      "--test-fraction <fraction>",
      "also score on so much of the rows, set aside at the start",
      decimal,
    )
    .option(
      "--seed <n>",
      "decides the folds and the samples (default: 1)",
      wholeNumber(0, Number.MAX_SAFE_INTEGER),
    );
}

export function addFitCommand(program: Command): void {
  const command = program
    .command("fit <files...>")
    .description("find the best model for a data file and save it")
    .addOption(target)
    .addOption(
      new Option("--effort <effort>", "how much work to do")
        .choices(EFFORTS)
        .default("standard"),
    )
    .option(
      "--max-seconds <seconds>",
      "stop fitting after so long, and use the models that are done",
      decimal,
    )
    .option(
      "-o, --output <file>",
      "where to save the model; as ONNX if it ends in .onnx (default: FILE-TARGET.gridfold)",
    )
    .option("--name <name>", "the experiment's name (default: the file's)")
    .addOption(stations)
    .addOption(readingOptions)
    .addOption(url)
    .addOption(json)
    .addHelpText("after", EXAMPLES)
    .action(
      lazy(
        () => import("../commands/fit.js"),
        (module) => module.fit,
      ),
    );
  addOverrides(command);
}
