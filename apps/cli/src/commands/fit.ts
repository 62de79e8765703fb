import {
  Refusal,
  type CheckedConfig,
  type ExperimentView,
} from "@gridfold/spec";
import { withFlagNames } from "../as-flags.js";
import type { Client } from "../client/client.js";
import { withClient } from "../client/connect.js";
import { findDiagnostics } from "../client/find-diagnostics.js";
import { withAdviceInFlags, withErrorInFlags } from "../fit/advice.js";
import {
  configOf,
  flagsByKey,
  savesOnnx,
  type FitFlags,
} from "../fit/flags.js";
import { nextStepLines } from "../fit/next-steps.js";
import { testLines, unfinishedLines } from "../fit/outcome.js";
import { uploadTable } from "../fit/upload-table.js";
import { findNamedFiles, nameOf, type LocalDataset } from "../local-dataset.js";
import { classBlocks } from "../output/classes.js";
import { ensembleLines } from "../output/ensemble.js";
import { autoLines, headingOf, reuseLines } from "../output/experiment.js";
import {
  explainingRefusal,
  fileWarnings,
  printNotes,
} from "../output/import-notes.js";
import { importanceLines } from "../output/importance.js";
import { printBlocks, printJson } from "../output/terminal.js";
import { verdictLines } from "../output/verdict.js";
import { checkOutput, writeWhole } from "../scoring/whole-file.js";
import { checkCompleted, followOrCancel, submit } from "./run.js";

async function chooseOutput(
  local: LocalDataset,
  { output, target }: FitFlags,
): Promise<string> {
  if (output === "-") {
    throw Refusal.at(
      "--output",
      "The report goes to standard output. Name a file for the model.",
    );
  }
  const words = target.slice(0, 40).match(/[\p{L}\p{M}\p{N}_]+/gu) ?? [];
  const file = output ?? `${[nameOf(local), ...words].join("-")}.gridfold`;
  await checkOutput(file, [...local.files, local.stations ?? ""], true);
  return file;
}

/** It says what was chosen before the fits, while a wrong guess has cost nothing yet. */
async function train(
  client: Client,
  local: LocalDataset,
  config: CheckedConfig,
  flags: FitFlags,
): Promise<ExperimentView> {
  const dataset = await uploadTable(client, local, flags);
  printNotes(fileWarnings(dataset));
  const started = await explainingRefusal(
    dataset,
    submit(client, { ...config, dataset: dataset.id }),
  );
  if (!flags.json) {
    console.log(`${autoLines(withAdviceInFlags(started)).join("\n")}\n`);
  }
  return followOrCancel(client, started);
}

async function deliver(
  client: Client,
  experiment: ExperimentView,
  output: string,
  flags: FitFlags,
): Promise<void> {
  const id = experiment.bestModelId;
  if (id === null || experiment.status !== "completed") {
    if (flags.json) printJson(experiment);
    checkCompleted(experiment);
    throw new Refusal(`The experiment ${experiment.id} has no model.`);
  }
  const [model, bytes] = await Promise.all([
    client.getModel(id),
    savesOnnx(flags) ? client.downloadOnnx(id) : client.downloadModel(id),
  ]);
  const diagnostics = await findDiagnostics(client, model);
  await writeWhole(output, [bytes]);
  if (flags.json) {
    const { permutationImportance } = diagnostics ?? {};
    return printJson({ ...experiment, permutationImportance, output });
  }
  printBlocks(
    [
      headingOf(experiment),
      ...reuseLines(experiment),
      ...unfinishedLines(experiment),
    ],
    ensembleLines(experiment),
    importanceLines(experiment, diagnostics),
    ...classBlocks(model, diagnostics),
    [
      ...verdictLines(withAdviceInFlags(experiment)),
      ...testLines(experiment, model),
    ],
    nextStepLines(experiment, model, output, flags),
  );
}

export async function fit(patterns: string[], flags: FitFlags): Promise<void> {
  try {
    const local = await findNamedFiles(patterns, flags);
    const config = configOf(flags, nameOf(local));
    const output = await chooseOutput(local, flags);
    await withClient(
      flags.url,
      async (client) =>
        deliver(
          client,
          await train(client, local, config, flags),
          output,
          flags,
        ),
      { computes: true, expects: { upload: true, download: true } },
    );
  } catch (error) {
    throw withErrorInFlags(withFlagNames(error, flagsByKey(flags)));
  }
}
