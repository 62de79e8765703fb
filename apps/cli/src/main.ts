import { codeOf, Refusal, VERSION, splitLog } from "@gridfold/spec";
import { Command } from "commander";
import { logLines, printable } from "./output/terminal.js";
import { addConfigCommands } from "./program/configs.js";
import { addDatasetCommands } from "./program/datasets.js";
import { addExperimentCommands } from "./program/experiments.js";
import { addFitCommand } from "./program/fit.js";
import { addModelCommands } from "./program/models.js";
import { addServerCommands } from "./program/servers.js";
import { addTrainerCommands } from "./program/trainers.js";

const program = new Command("gridfold")
  .description(
    "Find the best regression or classification model for a table, or compare your own by cross-validated search, and predict with it.",
  )
  .version(VERSION)
  .showHelpAfterError("Add --help to see the options.");

addFitCommand(program.commandsGroup("Start here:"));
addServerCommands(program.commandsGroup("Servers:"));
addConfigCommands(program.commandsGroup("Configs:"));
addExperimentCommands(program.commandsGroup("Experiments:"));
addDatasetCommands(program.commandsGroup("Data and models:"));
addModelCommands(program);
addTrainerCommands(program);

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
    const { text, log } = splitLog((error as Error).message);
    const said = `gridfold: ${text.split("\n").map(printable).join("\n  ")}`;
    console.error([said, ...logLines(log)].join("\n"));
  } else console.error(error);
  process.exitCode = 1;
}

// A connection to a server that is away could otherwise keep the process alive.
for (const stream of [process.stdout, process.stderr]) {
  await new Promise((resolve) => stream.write("", resolve));
}
process.exit();
