import { mkdtemp } from "node:fs/promises";
import path from "node:path";
import { importFiles, loadTable } from "@gridfold/datasets";
import {
  nextRound,
  scheduleTasks,
  scoreFold,
  sourcesOf,
  Study,
  summarize,
  type Evaluation,
} from "@gridfold/learn";
import { planExperiment } from "@gridfold/planning";
import type {
  Candidate,
  CheckedConfig,
  ExperimentConfig,
  Shape,
} from "@gridfold/spec";

export interface RealStudy {
  study: Study;
  shape: Shape;
}

/** The path of a file in GRIDFOLD_TEST_DATA. */
export function dataPath(file: string): string {
  const root = process.env.GRIDFOLD_TEST_DATA;
  if (!root) {
    throw new Error(
      `This benchmark reads ${file}. Name the folder that has it in GRIDFOLD_TEST_DATA.`,
    );
  }
  return path.resolve(root, file);
}

/** Imports a file of GRIDFOLD_TEST_DATA into `folder`, as the server would. */
export async function importData(file: string, folder: string) {
  const name = path.basename(file);
  const outputPath = path.join(folder, `${name}.parquet`);
  const { rows, columns } = await importFiles({
    files: [{ path: dataPath(file), name }],
    options: {},
    outputPath,
    scratchDir: await mkdtemp(path.join(folder, "scratch-")),
  });
  return { path: outputPath, rows, columns };
}

/** Imports and plans as the server would. The config's `dataset` is a path in GRIDFOLD_TEST_DATA. */
export async function openStudy(
  request: CheckedConfig,
  folder: string,
): Promise<RealStudy & { config: ExperimentConfig }> {
  const dataset = await importData(request.dataset, folder);
  const { config, plan } = await planExperiment(request, dataset);
  const table = await loadTable(
    dataset,
    plan.selection,
    sourcesOf(plan).sources,
  );
  return {
    study: new Study(table, plan, config),
    shape: plan.shape as Shape,
    config,
  };
}

/** Each candidate's mean RMSE, from the very tasks that workers would get. */
export function scoreRound(
  { study, shape }: RealStudy,
  candidates: Candidate[],
): number[] {
  const scores = new Map(
    candidates.map(({ index }) => [index, [] as number[]]),
  );
  for (const task of scheduleTasks(candidates, shape).scoreTasks) {
    const members = candidates.filter(({ index }) =>
      task.candidates.includes(index),
    );
    for (const { candidate, fold, metrics } of task.folds.flatMap((each) =>
      scoreFold(study, members, each),
    )) {
      (scores.get(candidate) ?? [])[fold] = metrics.rmse ?? NaN;
    }
  }
  return [...scores.values()].map((folds) => summarize(folds).mean);
}

/** Runs the search of the config's one entry to its end, and returns the best RMSE of a full fit. */
export function searchBest(real: RealStudy, config: ExperimentConfig): number {
  const history: Evaluation[] = [];
  for (let round = 0; ; round++) {
    const candidates = nextRound(config, real.shape, 0, history);
    if (candidates.length === 0) break;
    const losses = scoreRound(real, candidates);
    history.push(
      ...candidates.map((candidate, at) => ({
        ...candidate,
        round,
        loss: losses[at],
      })),
    );
  }
  return Math.min(
    ...history
      .filter(({ share }) => !share)
      .map(({ loss }) => loss ?? Infinity),
  );
}
