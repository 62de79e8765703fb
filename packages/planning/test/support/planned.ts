// From a file to a plan, and on to a verdict, without a server.
import { readFileSync } from "node:fs";
import { loadTable } from "@gridfold/datasets";
import {
  describeModel,
  drawVerdict,
  refit,
  scoreFold,
  sourcesOf,
  Study,
  summarize,
} from "@gridfold/learn";
import { asLoss, checkConfig } from "@gridfold/spec";
import { database } from "../../../datasets/test/shared-database.js";
import { planExperiment } from "../../src/plan-experiment.js";

export function linesOfCase(name) {
  const file = new URL(
    `../../../../test/fixtures/cases/${name}.csv`,
    import.meta.url,
  );
  return readFileSync(file, "utf8").trim().split("\n");
}

/** CSV lines with a column for each key, whose function gives a row's cell. */
export function linesOf(rows, cells) {
  const makers = Object.values<(row: number) => unknown>(cells);
  return [
    Object.keys(cells).join(),
    ...Array.from({ length: rows }, (_, row) =>
      makers.map((make) => make(row)).join(),
    ),
  ];
}

export async function planOf(stored, keys) {
  const dataset = { ...stored, database };
  const submitted = checkConfig({
    name: "n",
    dataset: "d",
    target: "y",
    models: [{ type: "linear" }],
    ...keys,
  });
  const { config, plan, candidates } = await planExperiment(submitted, dataset);
  const open = async () =>
    new Study(
      await loadTable(dataset, plan.selection, sourcesOf(plan).sources),
      plan,
      config,
    );
  return { config, plan, candidates, open };
}

/** Does what the workers would do with the first round of a plan. */
export async function carryOut({ config, plan, candidates, open }) {
  const study = await open();
  const ranked = candidates
    .map((candidate) => {
      const scores = plan.folds.map(
        (_, fold) => scoreFold(study, [candidate], fold)[0].metrics,
      );
      const folds = scores.map((metrics) => metrics[config.metric] ?? NaN);
      return { ...candidate, folds, ...summarize(folds) };
    })
    .sort((a, b) => asLoss(config.metric, a.mean - b.mean));
  const winners = config.models.map((_, entry) => {
    const best = ranked.find((candidate) => candidate.entry === entry);
    const { model, ...report } = refit(study, best);
    return {
      entry,
      candidateIndex: best.index,
      description: describeModel(model),
      ...report,
    };
  });
  const verdict = drawVerdict({ config, plan, candidates: ranked, winners });
  const warning = (code) =>
    verdict.warnings.find((each) => each.code === code)?.message;
  return { study, ranked, winners, warning };
}
