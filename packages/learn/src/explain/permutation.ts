import { asLoss, DEFAULT_METRICS, type Table } from "@gridfold/spec";
import { columnOf } from "../features/derive.js";
import type { FittedModel } from "../models/fitted-model.js";
import { groupBy } from "../numeric/group-by.js";
import { hash } from "../numeric/random.js";
import { measure } from "../problem/measure.js";
import { callClasses } from "../problem/outcome.js";
import type { Study } from "../study/study.js";
import {
  cellsOf,
  columnAt,
  shuffled,
  spreadSample,
  tableAt,
} from "./sample.js";
import { predictVariants } from "./variants.js";

/** Rows that stand for more, with their inputs and the model's predictions. */
export interface Probe {
  inputs: Table;
  predicted: Float64Array;
  weights: Float64Array;
}

export interface Importance {
  input: number;
  /** NaN if these rows leave the metric undefined. */
  increase: number;
  /** How far the predictions move in all, whether for better or worse. */
  movement: number;
}

/**
 * About `size` of the rows, and how many each stands for. A rare class gets more than its share, or a small
 * sample would say nothing of it.
 */
function sampleByClass(
  study: Study,
  rows: Uint32Array,
  size: number,
  key: number,
) {
  const classes =
    study.problem.kind === "regression"
      ? [rows]
      : groupBy(rows, (row) => study.target[row]).map((own) =>
          Uint32Array.from(own),
        );
  classes.sort((a, b) => a.length - b.length);
  const sample: number[] = [];
  const counts: number[] = [];
  classes.forEach((own, at) => {
    const room = Math.ceil((size - sample.length) / (classes.length - at));
    const drawn = spreadSample(own, Math.max(1, room), hash(key, at));
    for (const row of drawn) {
      sample.push(row);
      counts.push(own.length / drawn.length);
    }
  });
  return {
    sample: Uint32Array.from(sample),
    counts: Float64Array.from(counts),
  };
}

/** For each of the `measured` inputs, the mean over `repeats` shuffles of about `size` of the rows. */
export function measurePermutations(
  study: Study,
  model: FittedModel,
  rows: Uint32Array,
  plan: { measured: number[]; size: number; repeats: number; key: number },
): { importances: Importance[]; probe: Probe } {
  const { measured, size, repeats, key } = plan;
  const { problem, table, settings } = study;
  const { sample, counts } = sampleByClass(study, rows, size, hash(key, 0));
  const inputs = tableAt(table, model.inputs, sample);
  // The values come from all the rows alike, since the sample favours rare classes.
  const lenders = Array.from({ length: repeats }, (_, repeat) =>
    shuffled(
      spreadSample(rows, sample.length, hash(key, 2 * repeat + 1)),
      hash(key, 2 * repeat + 2),
    ),
  );
  const variants = measured.flatMap((input) => {
    const column = columnOf(table, model.inputs[input].name);
    return lenders.map((own) => ({
      input,
      values: cellsOf(columnAt(column, own)),
    }));
  });
  const [predicted, ...changed] = predictVariants(model, inputs, [
    { input: 0, values: cellsOf(inputs.columns[0]) },
    ...variants,
  ]);

  const metric = settings.metric ?? DEFAULT_METRICS[problem.kind];
  const outcome = study.outcomeOf(sample, predicted);
  const weights = counts.map(
    (count, at) => count * (outcome.weights?.[at] ?? 1),
  );
  const lossOf = (own: Float64Array) => {
    const called =
      model.threshold === undefined
        ? undefined
        : callClasses(problem, own, model.threshold);
    const scores = measure({ ...outcome, predicted: own, weights, called }, [
      metric,
    ]);
    return asLoss(metric, scores[metric] ?? NaN);
  };
  const loss = lossOf(predicted);
  const importances = measured.map((input, at) => {
    const importance = { input, increase: 0, movement: 0 };
    for (const own of changed.slice(at * repeats, (at + 1) * repeats)) {
      importance.increase += (lossOf(own) - loss) / repeats;
      for (let cell = 0; cell < own.length; cell++) {
        importance.movement += Math.abs(own[cell] - predicted[cell]);
      }
    }
    return importance;
  });
  importances.sort(
    (a, b) =>
      (b.increase || 0) - (a.increase || 0) || b.movement - a.movement || 0,
  );
  return { importances, probe: { inputs, predicted, weights } };
}
