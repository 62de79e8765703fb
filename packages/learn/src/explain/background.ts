import { problemOf, traitsOf } from "@gridfold/spec";
import {
  backgroundTable,
  MOST_BACKGROUND_ROWS,
  type Background,
} from "../models/background.js";
import { trainersOf } from "../models/custom.js";
import { predictInputs } from "../models/fit.js";
import type { FittedModel } from "../models/fitted-model.js";
import { modelType } from "../models/registry.js";
import { hash, Purpose, seedKey } from "../numeric/random.js";
import { joinAll } from "../numeric/statistics.js";
import type { Study } from "../study/study.js";
import { predictCost } from "./cost.js";
import { shuffled, spreadSample, tableAt } from "./sample.js";
import { arrange, sumUp } from "./synthetic-rows.js";

const SAMPLE = { cells: 200_000, leastRows: 256, mostRows: 5000 };

/** A background row stands for at least so many real ones, if there are as many. */
const LEAST_ROWS = 4;

/** As many arrangements are tried as this work allows. */
const DRAWS = { most: 8, nanoseconds: 4e7, nanosecondsPerCell: 60 };

/** So few rows can miss the average by chance. This is the draw whose mean prediction is nearest the targets'. */
function mostTypical(
  model: FittedModel,
  draws: Background[],
  targets: Float64Array,
): Background {
  if (draws.length === 1) return draws[0];
  const { outputs } = problemOf(model);
  const wanted = new Float64Array(outputs);
  for (const target of targets) {
    if (outputs === 1) wanted[0] += target / targets.length;
    else wanted[target] += 1 / targets.length;
  }
  const joined = model.inputs.map(({ type }, input) => {
    const parts = draws.map((draw) => draw[input]);
    return type === "text"
      ? (parts as (string | null)[][]).flat()
      : joinAll(parts as Float64Array[]);
  });
  const table = backgroundTable(model.inputs, joined);
  const predicted = predictInputs(modelType(model.type), model, table);
  const rows = table.rowCount / draws.length;
  const misses = draws.map((_, draw) => {
    const left = wanted.slice();
    for (let at = 0; at < rows * outputs; at++) {
      left[at % outputs] -= predicted[draw * rows * outputs + at] / rows;
    }
    return left.reduce((sum, each) => sum + Math.abs(each), 0);
  });
  return draws[Math.max(0, misses.indexOf(Math.min(...misses)))];
}

function within(least: number, value: number, most: number): number {
  return Math.max(least, Math.min(most, Math.floor(value)));
}

/** Adds what a model needs to explain its predictions, unless it has no features or is a trainer's. */
export function withBackground(
  study: Study,
  model: FittedModel,
  trainingRows: Uint32Array,
): FittedModel {
  const { inputs } = model;
  if (traitsOf(model.type).reads === "position") return model;
  if (trainersOf(model).length > 0) return model;
  const { table, target, settings } = study;
  const key = seedKey(settings.seed, Purpose.explanation);
  const size = within(
    SAMPLE.leastRows,
    SAMPLE.cells / inputs.length,
    SAMPLE.mostRows,
  );
  const sample = spreadSample(trainingRows, size, hash(key, 0));
  const byTarget = shuffled(sample, hash(key, 1)).sort(
    (a, b) => target[a] - target[b],
  );
  const rows = within(1, sample.length / LEAST_ROWS, MOST_BACKGROUND_ROWS);
  const columns = tableAt(table, inputs, byTarget).columns.map(
    (column, at) => ({
      column,
      summary: sumUp(column, rows, hash(hash(key, 2), at)),
    }),
  );
  const work =
    rows * predictCost(model) +
    DRAWS.nanosecondsPerCell * sample.length * inputs.length;
  const draws = Array.from(
    { length: within(1, DRAWS.nanoseconds / work, DRAWS.most) },
    (_, draw) => arrange(columns, hash(key, 3 + draw)),
  );
  const background = mostTypical(model, draws, study.targetsOf(sample));
  return { ...model, background };
}
