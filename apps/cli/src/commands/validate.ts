import { scheduleSearch } from "@gridfold/learn";
import { planExperiment, viewPlan } from "@gridfold/planning";
import { readSettings } from "@gridfold/scheduler/process";
import {
  countFolds,
  problemOf,
  quote,
  parseConfig,
  type CheckedConfig,
  type PlanView,
} from "@gridfold/spec";
import { Client } from "../client/client.js";
import { checkUrl } from "../client/connect.js";
import { readConfigFile } from "../config-file.js";
import type { LocalDataset } from "../local-dataset.js";
import { planLines, workLine } from "../output/experiment.js";
import { explainingRefusal, fileWarnings } from "../output/import-notes.js";
import { noteLines, printBlocks, printJson } from "../output/terminal.js";
import { readLocally } from "../read-locally.js";
import { findStack } from "../stack/stack-file.js";

type Verdict = PlanView | { work?: PlanView["work"]; warnings: string[] };

function planFromFiles(
  config: CheckedConfig,
  local: LocalDataset,
): Promise<PlanView> {
  return readLocally(local, async (dataset) => {
    const planned = await explainingRefusal(
      dataset,
      planExperiment(config, dataset),
    );
    return {
      ...viewPlan(planned),
      warnings: [...fileWarnings(dataset), ...planned.plan.warnings],
    };
  });
}

function planWithoutData(submitted: CheckedConfig): Verdict {
  const unchecked = `No server is running, so the config was not checked against the dataset ${quote(submitted.dataset)}.`;
  if (submitted.models === "auto") {
    return {
      warnings: [`${unchecked} The work of \`models: auto\` depends on it.`],
    };
  }
  const config = parseConfig(submitted);
  const { validation, search } = config;
  const folds = countFolds(validation);
  // So large that no tasks are batched.
  const shape = {
    trainRows: 1e9,
    scoredRows: 1e9,
    refitRows: 1e9,
    features: 1,
    oneHotColumns: 1,
    folds,
    resource: search.resource,
    problem: problemOf({
      classes: config.task === "classification" ? [0, 1] : [],
    }),
  };
  const assumed =
    validation.method === "column" ? ` ${folds} folds are assumed.` : "";
  const warning = `${unchecked} A small dataset needs fewer tasks.${assumed}`;
  return {
    work: scheduleSearch(config, shape).schedule.work,
    warnings: [warning],
  };
}

async function planOnServer(
  config: CheckedConfig,
  given: string | undefined,
): Promise<Verdict> {
  const { dataDir, token } = readSettings();
  const url =
    given === undefined ? (await findStack(dataDir))?.url : checkUrl(given);
  if (url === undefined) return planWithoutData(config);
  return new Client({ locate: () => Promise.resolve(url), token }).post(
    "/experiments/validate",
    config,
  );
}

export async function validate(
  file: string,
  options: { url?: string; data?: string; json?: boolean },
): Promise<void> {
  const { config, local } = await readConfigFile(file, options.data);
  const verdict = local
    ? await planFromFiles(config, local)
    : await planOnServer(config, options.url);
  if (options.json) {
    printJson(verdict);
    return;
  }
  const lines =
    "rows" in verdict
      ? planLines(verdict, config.classWeight)
      : [
          ...(verdict.work ? [workLine(verdict.work)] : []),
          ...noteLines(verdict.warnings),
        ];
  printBlocks([`${file} is valid.`, ...lines]);
}
