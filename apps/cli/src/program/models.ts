import { Option, type Command } from "commander";
import { lazy } from "./lazy.js";
import { json, url } from "./options.js";
import { as, explain, interval, rename } from "./scoring-options.js";
import { addStream } from "./stream.js";

const models = () => import("../commands/models.js");

function addModelGroup(program: Command): void {
  const group = program
    .command("models")
    .alias("model")
    .description("look at and download the saved winners");
  group
    .command("list")
    .description("list the models, newest first")
    .option("--experiment <experiment>", "only those of this id or name")
    .addOption(url)
    .addOption(json)
    .action(lazy(models, (module) => module.list));
  group
    .command("show <model>")
    .description(
      "print the columns, scores and coefficients of a model id or file",
    )
    .addOption(url)
    .addOption(json)
    .action(lazy(models, (module) => module.show));
  group
    .command("download <model>")
    .description("save a model as one file; given a model file, convert it")
    .addOption(
      new Option(
        "--format <format>",
        "default: onnx if --output ends in .onnx",
      ).choices(["gridfold", "onnx"]),
    )
    .option(
      "-o, --output <file>",
      "where to save it, or - for standard output (default: after its name and id)",
    )
    .addOption(url)
    .action(lazy(models, (module) => module.download));
}

function addPredict(program: Command): void {
  program
    .command("predict <model> <files...>")
    .description(
      "score files, or - for standard input, with a model file or id",
    )
    .option("-o, --output <file>", "where to write (default: standard output)")
    .addOption(
      new Option(
        "--output-format <format>",
        "default: what --output ends in, or else csv",
      ).choices(["csv", "parquet", "json", "jsonl"]),
    )
    .option("--keep <columns...>", "copy these columns, with spaces between")
    .addOption(
      new Option("--keep-all", "copy every column of the files").conflicts(
        "keep",
      ),
    )
    .addOption(as)
    .addOption(interval)
    .addOption(explain)
    .addOption(rename)
    .option("--stations <file>", "the stations that the readings refer to")
    .option("--format <format>", "the files' format (default: detected)")
    .option(
      "--options <yaml>",
      "more options for reading, such as '{dateOrder: day-first}'",
    )
    .addOption(url)
    .action(
      lazy(
        () => import("../commands/predict.js"),
        (module) => module.predict,
      ),
    );
}

export function addModelCommands(program: Command): void {
  addModelGroup(program);
  addPredict(program);
  addStream(program);
}
