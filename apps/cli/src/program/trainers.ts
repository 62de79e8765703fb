import type { Command } from "commander";
import { lazy } from "./lazy.js";
import { json, url } from "./options.js";

export function addTrainerCommands(program: Command): void {
  const trainers = program
    .command("trainers")
    .description("check or list your own models' trainers");

  trainers
    .command("check [names...]")
    .description("try trainers on a tiny table, and say what is wrong")
    .option("--file <file>", "the trainers file (default: GRIDFOLD_TRAINERS)")
    .addOption(json)
    .action(
      lazy(
        () => import("../commands/check-trainers.js"),
        (module) => module.checkTrainers,
      ),
    );

  trainers
    .command("list")
    .description("list the trainers that the running workers have")
    .addOption(url)
    .addOption(json)
    .action(
      lazy(
        () => import("../commands/list-trainers.js"),
        (module) => module.listTrainers,
      ),
    );
}
