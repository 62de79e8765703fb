import { traitsOf, type Diagnostics } from "@gridfold/spec";
import type { FittedModel } from "../models/fitted-model.js";
import { hash, Purpose, seedKey } from "../numeric/random.js";
import { normalised } from "../numeric/statistics.js";
import type { Study } from "../study/study.js";
import { predictCost } from "./cost.js";
import { measureDependence, MOST_POINTS } from "./dependence.js";
import { partsOf, readerOf } from "./parts.js";
import { measurePermutations } from "./permutation.js";
import { spreadSample, tableAt } from "./sample.js";

/** The work, in estimated nanoseconds, is that of predicting the table so many times, within these bounds. */
const WORK = { passes: 3, least: 1e7, most: 1.6e8 };

/** To score one prediction, which for an area means sorting it. */
const SCORING_NANOSECONDS = 200;

/** However slow the model, fewer predictions would show only noise. */
const LEAST_PREDICTIONS = 1200;
const PERMUTATIONS_SHARE = 0.75;

/** Every column is shuffled in the same rows. Rather than use fewer of those, fewer columns are measured. */
const ROWS = { least: 128, most: 2500 };
const LEAST_COLUMNS = 8;
const MOST_REPEATS = 5;
const CURVES = { least: 3, most: 6, leastRows: 8, mostRows: 200 };

/** Samples are drawn from so many rows, so the work does not grow with the table. */
const POOL_ROWS = 20_000;
const GRID_ROWS = 2000;

/** How many columns to shuffle, in how many rows and how often, and how many curves to draw from how many predictions. */
export function planEffects(
  nanosecondsPerRow: number,
  shape: { tableRows: number; rows: number; columns: number },
) {
  const { passes, least, most } = WORK;
  const wanted = passes * shape.tableRows * nanosecondsPerRow;
  const predictions = Math.max(
    LEAST_PREDICTIONS,
    Math.min(most, Math.max(least, wanted)) / nanosecondsPerRow,
  );
  const shuffles = PERMUTATIONS_SHARE * predictions;
  const affordable =
    Math.floor(shuffles / Math.min(ROWS.least, shape.rows)) - 1;
  const columns = Math.min(shape.columns, Math.max(LEAST_COLUMNS, affordable));
  const each = Math.floor(shuffles / (columns + 1));
  const size = Math.min(shape.rows, ROWS.most, each);
  const repeats = Math.min(
    MOST_REPEATS,
    Math.floor(Math.min(ROWS.most, each) / size),
  );
  const left = (predictions - shuffles) / MOST_POINTS;
  const curves = Math.max(
    CURVES.least,
    Math.min(CURVES.most, Math.floor(left / CURVES.leastRows)),
  );
  const curveRows = Math.max(
    CURVES.leastRows,
    Math.min(CURVES.mostRows, left / curves),
  );
  const forCurves = curves * curveRows * MOST_POINTS;
  return { columns, size, repeats, curves, forCurves };
}

/** The `count` inputs that matter most by the parts' own accounts, which cost next to nothing. */
function leadingInputs(
  study: Study,
  model: FittedModel,
  rows: Uint32Array,
  count: number,
): number[] {
  const all = [...model.inputs.keys()];
  if (count === all.length) return all;
  const read = readerOf(model, tableAt(study.table, model.inputs, rows));
  const totals = new Float64Array(all.length);
  for (const part of partsOf(model)) {
    const guesses = Float64Array.from(
      part.explainer.guessImportances(read(part)),
    );
    normalised(guesses).forEach((share, feature) => {
      for (const input of part.sources[feature]) {
        totals[input] += part.weight * share || 0;
      }
    });
  }
  return all.sort((a, b) => totals[b] - totals[a]).slice(0, count);
}

/** Which of the dataset's columns the model's score on `rows` depends on, and how its predictions do. */
export function measureEffects(
  study: Study,
  model: FittedModel,
  rows: Uint32Array,
): Pick<Diagnostics, "permutationImportance" | "partialDependence"> {
  if (traitsOf(model.type).reads === "position") return {};
  const key = hash(seedKey(study.settings.seed, Purpose.explanation), -1);
  const pool = spreadSample(rows, POOL_ROWS, hash(key, 0));
  const plan = planEffects(predictCost(model) + SCORING_NANOSECONDS, {
    tableRows: study.table.rowCount,
    rows: pool.length,
    columns: model.inputs.length,
  });
  const few = spreadSample(pool, ROWS.least, hash(key, 1));
  const { importances, probe } = measurePermutations(study, model, pool, {
    ...plan,
    measured: leadingInputs(study, model, few, plan.columns),
    key: hash(key, 2),
  });
  const drawn = importances
    .filter(({ movement }) => movement > 0)
    .slice(0, plan.curves)
    .map(({ input }) => model.inputs[input]);
  const { columns } = tableAt(
    study.table,
    drawn,
    spreadSample(pool, GRID_ROWS, hash(key, 3)),
  );
  const scored = importances.filter(({ increase }) =>
    Number.isFinite(increase),
  );
  return {
    ...(scored.length > 0 && {
      permutationImportance: scored.map(({ input, increase }) => ({
        column: model.inputs[input].name,
        increase,
      })),
    }),
    partialDependence: measureDependence(model, probe, columns, plan.forCurves),
  };
}
