import { existsSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import path from "node:path";
import { Refusal } from "@gridfold/spec";
import { withFlagNames } from "../as-flags.js";
import { readAndPropose } from "../init/read-and-propose.js";
import { configText } from "../init/write-config.js";
import { findNamedFiles, nameOf } from "../local-dataset.js";
import { workLine } from "../output/experiment.js";
import { fileWarnings, printNotes } from "../output/import-notes.js";
import { printable } from "../output/terminal.js";

interface Flags {
  target: string;
  stations?: string;
  options?: string;
  output?: string;
  force?: boolean;
}

export async function init(patterns: string[], flags: Flags): Promise<void> {
  const local = await findNamedFiles(patterns, flags);
  const name = nameOf(local);
  const output = flags.output ?? `${name}.yaml`;
  if (output !== "-" && existsSync(output) && !flags.force) {
    throw new Refusal(
      `${output} exists. Name another with --output, or replace it with --force.`,
    );
  }

  const {
    keys,
    plan,
    dataset: imported,
    options: reading,
  } = await readAndPropose(local, flags.target).catch((error: unknown) => {
    throw withFlagNames(error, { target: "--target" });
  });
  printNotes([...fileWarnings(imported), ...plan.warnings]);
  const folder = path.dirname(path.resolve(output));
  const relative = (file: string) =>
    path.isAbsolute(file)
      ? file
      : path.relative(folder, file).replaceAll(path.sep, "/");
  const dataset = {
    files: patterns.map(relative),
    ...(flags.stations !== undefined && { stations: relative(flags.stations) }),
    ...reading,
  };
  const text = configText([
    ["name", name, ""],
    ["dataset", dataset, "Paths start at this file's folder."],
    ...keys,
  ]);
  if (output === "-") {
    process.stdout.write(text);
    return;
  }
  await writeFile(output, text);
  console.log(printable(`Wrote ${output}: ${workLine(plan.work)}.`));
  console.log(printable(`Look it over, and then: gridfold run ${output}`));
  console.log(
    "For the best model with no config, give the same file and target to `gridfold fit`.",
  );
}
