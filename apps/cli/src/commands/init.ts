import { existsSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import path from "node:path";
import {
  importOptions,
  limits,
  parse,
  parseYaml,
  Refusal,
} from "@gridfold/spec";
import { readAndPropose } from "../init/read-and-propose.js";
import { configText } from "../init/write-config.js";
import { findFiles } from "../local-dataset.js";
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
  const given = parseYaml(Buffer.from(flags.options ?? "{}"), "--options");
  const options = parse(importOptions, given, ["options"]);
  const local = await findFiles(patterns, flags.stations, options, {
    folder: process.cwd(),
    cure: "",
  });
  const name = path
    .basename(local.files[0] ?? "")
    .replace(/(?<=.)\..*$/, "")
    .slice(0, limits.nameLength);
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
  } = await readAndPropose(local, flags.target);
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
}
