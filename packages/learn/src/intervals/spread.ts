// Where is the model less sure? Two small boosted models learn the size of its errors, each from one half of the
// held-out rows. Each then scales the errors of the other half, so that no error is scaled by trees that saw it.
import { withDefaults, type Column } from "@gridfold/spec";
import { predictEndings, type BoostState } from "../boost/model.js";
import { train } from "../boost/train.js";
import { encodeRows, type Encoding } from "../features/encoding.js";
import { TrainingSet } from "../features/training.js";
import type { Spread } from "../models/intervals.js";
import { hash, Purpose, sampleIndices, seedKey } from "../numeric/random.js";
import { allRows } from "../numeric/rows.js";
import { pick, quantileOf } from "../numeric/statistics.js";
import type { Study } from "../study/study.js";
import { errorsOf, pickRows, type HeldOut } from "./errors.js";

const LEAST_HALF_ROWS = 60;
/** A half learns from at most so many rows, and from fewer if they are wide. */
const MOST_FITTED = { rows: 4000, cells: 100_000, whateverTheWidth: 300 };
/** So few rows say nothing about each of more categories. */
const MOST_CATEGORIES = 100;
/** The numbers of rounds to choose from. */
const STOPS = [4, 8, 16, 32, 64];
/** Larger errors count as this quantile, so that one outlier cannot widen its neighbours' intervals. */
const OUTLIER_QUANTILE = 0.995;
/** This part of the mean error is added to each, so that a spread cannot shrink without end. */
const FLOOR = 0.02;

/** Errors grow with their spread, as a gamma distribution's do. Nearer to its power of 2, Newton steps overshoot. */
function paramsFor(rows: number) {
  return withDefaults("boost", {
    objective: "tweedie",
    tweedieVariancePower: 1.5,
    nEstimators: STOPS[STOPS.length - 1],
    earlyStopping: false,
    learningRate: 0.15,
    numLeaves: 8,
    minChildSamples: Math.max(15, Math.round(rows / 100)),
    subsample: 0.8,
    colsampleBynode: 0.5,
    maxBin: 32,
  });
}

export function predictionColumn(values: Float64Array): Column {
  return { name: "", type: "number", values };
}

function columnsAt(features: Column[], { rows, predicted }: HeldOut): Column[] {
  const picked = features.map((column): Column =>
    column.type === "text"
      ? { ...column, codes: Int32Array.from(rows, (row) => column.codes[row]) }
      : { ...column, values: pick(column.values, rows) },
  );
  return [...picked, predictionColumn(predicted)];
}

/** Places among the rows. A group stays in one half, and with time folds the halves are the earlier and the later rows. */
function halve(study: Study, rows: Uint32Array): Uint32Array[] {
  const { ties, settings } = study;
  const key = hash(seedKey(settings.seed, Purpose.intervals), 1);
  const ranks = Float64Array.from(rows, (row) => {
    const unit = ties ? ties.indexOfRow[row] : row;
    return ties?.by === "time" ? unit : hash(key, unit);
  });
  const middle = ranks.toSorted()[ranks.length >> 1];
  const places = allRows(rows.length);
  return [
    places.filter((at) => ranks[at] < middle),
    places.filter((at) => ranks[at] >= middle),
  ];
}

/** What a spread is to predict. Undefined if next to no row has an error. */
function sizesOf(errors: Float64Array): Float64Array | undefined {
  const most = quantileOf(errors.map(Math.abs), OUTLIER_QUANTILE);
  const sizes = errors.map((error) => Math.min(Math.abs(error), most));
  const floor = sizes.reduce(
    (sum, size) => sum + (FLOOR * size) / sizes.length,
    0,
  );
  const raised = sizes.map((size) => size + floor);
  return floor > 0 && raised.every(Number.isFinite) ? raised : undefined;
}

function fitSpread(
  study: Study,
  features: Column[],
  heldOut: HeldOut,
  sizes: Float64Array,
): { state: BoostState; encodings: Encoding[] } {
  const { problem, settings, weights } = study;
  const { rows, cells, whateverTheWidth } = MOST_FITTED;
  const affordable = Math.floor(cells / (features.length + 1));
  const places = sampleIndices(
    sizes.length,
    Math.min(rows, Math.max(whateverTheWidth, affordable)),
    hash(seedKey(settings.seed, Purpose.intervals), 2),
  );
  const fitted = pickRows(heldOut, places);
  const columns = columnsAt(features, fitted);
  const data = {
    problem,
    settings: { seed: settings.seed, scaling: "none" as const },
    target: pick(sizes, places),
    weights: weights && pick(weights, fitted.rows),
    partition: { rowsOf: () => allRows(places.length) },
    ties: undefined,
    columns: () => columns,
    hasGaps: (column: Column) =>
      column.type !== "text" && column.values.includes(NaN),
  };
  const training = new TrainingSet(data, [0], { kept: true });
  const { state } = train(training, paramsFor(places.length));
  return { state, encodings: training.encodings };
}

function firstRounds(
  { link, starts, centre, scale, columns, sizes, splits, values }: BoostState,
  rounds: number,
): Omit<Spread, "encodings"> {
  const kept = Int32Array.from(sizes.subarray(0, rounds));
  const count = kept.reduce((sum, size) => sum + size, 0);
  const keptSplits = Int32Array.from(splits.subarray(0, 2 * count));
  // Columns are listed in the order in which splits first use them.
  const last = keptSplits.reduce(
    (most, column, at) => (at % 2 === 0 ? Math.max(most, column) : most),
    -1,
  );
  return {
    link,
    starts,
    centre,
    scale,
    columns: columns.slice(0, last + 1),
    sizes: kept,
    splits: keptSplits,
    values: Float64Array.from(values.subarray(0, count + kept.length)),
  };
}

/** The negative log-likelihood of errors of these sizes, were each drawn from a Laplace distribution of its spread. */
function misfit(
  spreads: Float64Array,
  sizes: Float64Array,
  weights: Float64Array | undefined,
): number {
  return spreads.reduce(
    (sum, spread, at) =>
      sum + (weights?.[at] ?? 1) * (Math.log(spread) + sizes[at] / spread),
    0,
  );
}

/** The spreads, and each row's spread by the one that did not learn from it. Undefined if the rows are too few. */
export function learnSpreads(
  study: Study,
  modelFeatures: Encoding[],
  heldOut: HeldOut,
): { spreads: Spread[]; ofRows: Float64Array } | undefined {
  const halves = halve(study, heldOut.rows);
  if (halves.some(({ length }) => length < LEAST_HALF_ROWS)) return undefined;
  const sizes = sizesOf(errorsOf(study, heldOut));
  if (!sizes) return undefined;
  // A fit's own made-up features are not in the table, and its refit may make up others.
  const byName = new Map(study.table.columns.map((each) => [each.name, each]));
  const features = modelFeatures.flatMap((encoding) =>
    encoding.type === "text" && encoding.categories.length > MOST_CATEGORIES
      ? []
      : (byName.get(encoding.name) ?? []),
  );
  const columns = columnsAt(features, heldOut);

  const byStop = STOPS.map(() => new Float64Array(sizes.length));
  const fits = halves.map((own, half) => {
    const others = halves[1 - half];
    const { state, encodings } = fitSpread(
      study,
      features,
      pickRows(heldOut, own),
      pick(sizes, own),
    );
    predictEndings(
      state,
      encodeRows(columns, encodings, others),
      STOPS.map((rounds) => ({ rounds, centre: state.centre })),
    ).forEach((spreads, stop) =>
      others.forEach((place, at) => (byStop[stop][place] = spreads[at])),
    );
    return { state, encodings };
  });

  const weights = study.weights && pick(study.weights, heldOut.rows);
  const misfits = byStop.map((spreads) => misfit(spreads, sizes, weights));
  const best = misfits.indexOf(Math.min(...misfits));
  if (!Number.isFinite(misfits[best])) return undefined;
  return {
    spreads: fits.map(({ state, encodings }) => ({
      ...firstRounds(state, STOPS[best]),
      encodings,
    })),
    ofRows: byStop[best],
  };
}
