import type { Column, Derivation } from "@gridfold/spec";
import { derive } from "../features/derive.js";
import { TrainingSet, type TrainingData } from "../features/training.js";
import { modelType } from "../models/registry.js";
import { Purpose, sampleIndices, seedKey } from "../numeric/random.js";
import { remembered } from "../numeric/remembered.js";
import type { Fit } from "../models/fit.js";
import type { LogTarget } from "../problem/log-target.js";
import type { Preparation } from "./entries.js";
import { chooseExtraFeatures } from "./extra-features.js";
import type { Study } from "./study.js";

/** The mean of so many rows is known well enough. */
const FACTOR_ROWS = 5000;

const logarithmsOf = remembered(({ target }: Study) => target.map(Math.log));

/** The same rows with another target, or more features. What was learned of the first set does not hold for it. */
function vary(
  training: TrainingSet<Study>,
  target: Float64Array,
  added: Column[],
): TrainingSet {
  const { data: study, rows } = training;
  const { problem, settings, weights, ties } = study;
  const data: TrainingData = {
    problem,
    settings,
    target,
    weights,
    ties,
    partition: { rowsOf: () => rows },
    columns: () => [...training.columns, ...added],
    hasGaps: (column) => study.hasGaps(column),
  };
  return new TrainingSet(data, [0], { kept: true });
}

/** The rows as an entry's type gets them, and the steps that made their extra features. */
export function prepare(
  training: TrainingSet<Study>,
  preparation: Preparation | undefined,
): { prepared: TrainingSet; extra: Derivation[] } {
  if (!preparation) return { prepared: training, extra: [] };
  const { data: study } = training;
  const target = preparation.logTarget ? logarithmsOf(study) : study.target;
  const plain = vary(training, target, []);
  const taken = new Set(study.table.columns.map(({ name }) => name));
  const extra = chooseExtraFeatures(plain, preparation.extraFeatures, taken);
  if (extra.length === 0) return { prepared: plain, extra };
  const added = derive(study.table, extra).columns.slice(-extra.length);
  return { prepared: vary(training, target, added), extra };
}

/** Makes the mean prediction for the training rows that of their targets. `prepared` has the logarithms. */
export function learnLogTarget(
  prepared: TrainingSet,
  { type, state }: Pick<Fit, "type" | "state">,
): LogTarget {
  const { rows, targets: all, data } = prepared;
  const highest = all.reduce((most, each) => Math.max(most, each), -Infinity);
  const most = highest + Math.LN2;
  const key = seedKey(data.settings.seed, Purpose.reportSample);
  const { inputs, targets, weights } = prepared.read(
    sampleIndices(rows.length, FACTOR_ROWS, key).map((at) => rows[at]),
  );
  const totalOf = (logarithms: Float64Array) =>
    logarithms.reduce(
      (sum, each, at) =>
        sum + (weights?.[at] ?? 1) * Math.exp(Math.min(each, most) - most),
      0,
    );
  const predicted = modelType(type).predict(state, inputs);
  return { factor: totalOf(targets) / totalOf(predicted), most };
}
