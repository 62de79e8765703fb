import { counted, limits, Refusal } from "@gridfold/spec";
import type { TrainingSet } from "../features/training.js";
import { normalised } from "../numeric/statistics.js";
import { totalWeight } from "../problem/measure.js";
import { withArena } from "../wasm/arena.js";
import { Booster, type BoostedTree } from "./booster.js";
import { drawCurve } from "./curve.js";
import { packTrees, type BoostState, type Ending } from "./model.js";
import { objectiveOf } from "./objective.js";
import { examplesAt, prepareRun } from "./prepare-run.js";
import { roundLimit, settingsOf, type BoostParams } from "./settings.js";
import { endingOf, tryRounds } from "./stopping.js";

/** Scaled to a mean of 1, unless they stand for repeated rows. */
function weightsOf(
  { fitWeights }: TrainingSet,
  repeatsRows: boolean,
): Float64Array | undefined {
  if (!fitWeights || repeatsRows) return fitWeights;
  const heaviest = fitWeights.reduce(
    (most, weight) => Math.max(most, weight),
    0,
  );
  const parts = fitWeights.map((weight) => weight / heaviest);
  const mean = parts.reduce((sum, part) => sum + part, 0) / parts.length;
  // Anything lighter rounds to nothing anyway, and would slow the arithmetic down.
  return parts.map((part) => Math.max(part / mean, 1e-15));
}

function importancesOf(
  trees: BoostedTree[],
  featureOfColumn: number[],
  features: number,
): number[] {
  const gains = new Float64Array(features);
  for (const { splits } of trees) {
    for (const { column, gain } of splits) {
      gains[featureOfColumn[column]] += gain;
    }
  }
  return [...normalised(gains)];
}

function checkSize(leaves: number): void {
  if (leaves <= limits.modelNodes) return;
  throw new Refusal(
    `This model would have more than ${counted(limits.modelNodes, "leaf", "leaves")}. Lower nEstimators or numLeaves.`,
    "too-large",
  );
}

/**
 * Fits on all training rows, for as many rounds as early stopping finds best. `endAt` tells how
 * the fit with a lower `nEstimators` would end, which is otherwise the same.
 */
export function train(
  training: TrainingSet,
  params: BoostParams,
  onProgress?: (fraction: number) => void,
): { state: BoostState; endAt: (nEstimators: number) => Ending } {
  const settings = settingsOf(params, training);
  const { earlyStopping } = params;
  const nEstimators = roundLimit(params, training.problem);
  const weights = weightsOf(training, settings.repeatsRows);
  const objective = objectiveOf(
    settings,
    training.targets,
    weights,
    training.problem,
  );
  const trial = earlyStopping
    ? tryRounds(training, settings, objective, weights, nEstimators, (round) =>
        onProgress?.(round / nEstimators / 2),
      )
    : undefined;
  const endAt = (most: number): Ending => {
    const { rounds, shift } = endingOf(trial, most);
    return { rounds, centre: objective.centre + objective.scale * shift };
  };
  const { rounds, centre } = endAt(nEstimators);

  const run = prepareRun(
    training,
    settings,
    objective,
    examplesAt(training, weights),
    weights,
  );
  const trees: BoostedTree[] = [];
  const losses: number[] = [];
  withArena((arena) => {
    const booster = new Booster(arena, run);
    for (let round = 0, leaves = 0; round < rounds; round++) {
      const added = booster.addRound();
      trees.push(...added.trees);
      losses.push(added.lossBefore);
      checkSize(
        (leaves += added.trees.reduce(
          (sum, { values }) => sum + values.length,
          0,
        )),
      );
      onProgress?.(trial ? (1 + round / rounds) / 2 : round / rounds);
    }
    losses.push(booster.loss("fitted"));
  });

  const columns = run.columns.map(({ column }) => column);
  const weight = totalWeight({ actual: training.targets, weights });
  const state = {
    ...packTrees(trees, columns, { ...objective, centre }),
    importances: importancesOf(
      trees,
      columns.map(({ feature }) => feature),
      training.encodings.length,
    ),
    learningCurve: drawCurve(
      run,
      trial ?? { fitted: losses.map((loss) => loss / weight) },
    ),
  };
  return { state, endAt };
}
