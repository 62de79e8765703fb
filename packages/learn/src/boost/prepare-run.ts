import type { Examples, TrainingSet } from "../features/training.js";
import { hash, Purpose, seedKey } from "../numeric/random.js";
import { pick } from "../numeric/statistics.js";
import { withArena } from "../wasm/arena.js";
import { Booster, type Run } from "./booster.js";
import {
  effectColumn,
  frequencyColumn,
  levelColumn,
  type Levels,
} from "./category-columns.js";
import type { TrainingColumn } from "./columns.js";
import { packTrees, predictForest } from "./model.js";
import { numberColumns } from "./number-columns.js";
import { scaledTarget, weightedMean } from "./objective.js";
import { pilotSettings, type Settings } from "./settings.js";

/** Trees can find the effects of up to so many categories one by one. */
const FEW_LEVELS = 16;
const PILOT_ROUNDS = 30;

/** The rows of a training set at some positions, or all of them, with the weights that boosting gives them. */
export function examplesAt(
  training: TrainingSet,
  weights: Float64Array | undefined,
  places?: Uint32Array,
): Examples {
  if (!places) {
    return { inputs: training.inputs, targets: training.targets, weights };
  }
  const { inputs, targets } = training.read(
    places.map((place) => training.rows[place]),
  );
  return { inputs, targets, weights: weights && pick(weights, places) };
}

function levelsOf({ inputs }: Examples): Levels[] {
  return inputs.encodings.flatMap((encoding, feature) => {
    if (encoding.type !== "text") return [];
    const indices = new Float64Array(inputs.rowCount);
    inputs.read(feature, 0, indices);
    const counts = new Float64Array(encoding.categories.length);
    for (let row = 0; row < indices.length; row++) counts[indices[row]]++;
    return [{ feature, indices, counts }];
  });
}

/** For each output, the categories' effects on what `predicted` leaves of the target. */
function effectColumns(
  { objective, fitted, key }: Run,
  features: Levels[],
  predicted?: Float64Array,
): TrainingColumn[] {
  if (features.length === 0) return [];
  const { targets, weights } = fitted;
  const outputs = objective.starts.length;
  return objective.starts.flatMap((_, output) => {
    const misses = targets.map(
      (target, row) =>
        scaledTarget(
          objective,
          outputs > 1 ? Number(target === output) : target,
        ) -
        (predicted
          ? scaledTarget(objective, predicted[row * outputs + output])
          : 0),
    );
    const mean = weightedMean(misses, weights);
    const residuals = misses.map((miss) => miss - mean);
    return features
      .flatMap((levels) =>
        effectColumn(levels, residuals, weights, hash(key, -1)),
      )
      .map((column) => ({ ...column, output }));
  });
}

/** What a short, coarse run predicts for the rows that it is fitted to. */
function predictRoughly(run: Run): Float64Array {
  const trees = withArena((arena) => {
    const booster = new Booster(arena, {
      ...run,
      settings: pilotSettings(run.settings),
    });
    return Array.from(
      { length: PILOT_ROUNDS },
      () => booster.addRound().trees,
    ).flat();
  });
  const columns = run.columns.map(({ column }) => column);
  return predictForest(
    packTrees(trees, columns, run.objective),
    run.fitted.inputs,
  );
}

/** Learns the columns for a run. Those that depend on targets are learned from its fitted rows alone. */
export function prepareRun(
  training: TrainingSet,
  settings: Settings,
  objective: Run["objective"],
  fitted: Examples,
  weights: Float64Array | undefined,
): Run {
  const key = seedKey(training.data.settings.seed, Purpose.boost);
  const numbers = numberColumns(
    training,
    settings.maxBin,
    settings.repeatsRows ? weights : undefined,
  ).map((each) => ({
    ...each,
    direction: settings.directions[each.column.feature],
  }));
  const all = levelsOf(fitted);
  const few = all.filter(({ counts }) => counts.length <= FEW_LEVELS);
  const many = all.filter(({ counts }) => counts.length > FEW_LEVELS);
  const bare = { settings, objective, fitted, key, columns: numbers };
  const simple = [
    ...numbers,
    ...few.flatMap(levelColumn),
    ...effectColumns(bare, few),
  ];
  if (many.length === 0) return { ...bare, columns: simple };

  // With few rows each, a category's effect drowns in those of the other features, unless they are taken off.
  const rough =
    simple.length > 0
      ? predictRoughly({ ...bare, columns: simple })
      : undefined;
  const columns = [
    ...simple,
    ...many.flatMap(levelColumn),
    ...many.flatMap(frequencyColumn),
    ...effectColumns(bare, many),
    ...(rough ? effectColumns(bare, many, rough) : []),
  ];
  return { ...bare, columns };
}
