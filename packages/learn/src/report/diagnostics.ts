import { f1Of, type Diagnostics } from "@gridfold/spec";
import { numbersOf } from "../features/derive.js";
import { hash, Purpose, sampleIndices, seedKey } from "../numeric/random.js";
import { tidy } from "../search/space.js";
import type { Study } from "../study/study.js";
import { rankingOf, stepsOf, totalsOf } from "../problem/ranking.js";
import { classTotalsOf, confusionOf } from "../problem/measure.js";
import { calledIn, withinBounds, type Outcome } from "../problem/outcome.js";
import { finite } from "../numeric/statistics.js";
import type { Predicted } from "./predicted.js";
import { traceReliability } from "./reliability.js";

const SAMPLE_ROWS = 2000;
const MOST_BARS = 80;
const MOST_SITES = 2000;

/** Bounds the memory where every row has its own position. Sites first met later are left out. */
const MOST_COUNTED_SITES = 200_000;

/** A curve gets a point each time that one of its coordinates has moved this far. */
const CURVE_STEP = 0.005;

/** Bars of a round width, one of which starts at 0. */
function countResiduals({
  actual,
  predicted,
}: Outcome): Diagnostics["residuals"] {
  let least = Infinity;
  let most = -Infinity;
  for (let row = 0; row < actual.length; row++) {
    const residual = actual[row] - predicted[row];
    if (residual < least) least = residual;
    if (residual > most) most = residual;
  }
  if (!Number.isFinite(most - least)) return [];
  const bars = Math.min(MOST_BARS, 4 + 2 * Math.sqrt(actual.length));
  const rough = Math.max((most - least) / bars, 1e-9 * Math.abs(most), 1e-300);
  const power =
    most === 0 && least === 0 ? 1 : 10 ** Math.floor(Math.log10(rough));
  const width = power * ([1, 2, 5].find((lead) => lead * power >= rough) ?? 10);
  const first = Math.floor(least / width);
  const counts = new Float64Array(Math.floor(most / width) - first + 1);
  for (let row = 0; row < actual.length; row++) {
    counts[Math.floor((actual[row] - predicted[row]) / width) - first]++;
  }
  return Array.from(counts, (count, bar) => ({
    from: tidy((first + bar) * width),
    to: tidy((first + bar + 1) * width),
    count,
  }));
}

interface SiteTotals {
  latitude: number;
  longitude: number;
  rows: number;
  errors: number;
  squares: number;
}

function scoreSites(
  { design, table }: Study,
  rows: Uint32Array,
  { actual, predicted }: Outcome,
): Diagnostics["sites"] {
  if (!design.coordinates) return null;
  const latitudes = numbersOf(table, design.coordinates.latitude);
  const longitudes = numbersOf(table, design.coordinates.longitude);
  const byLatitude = new Map<number, Map<number, SiteTotals>>();
  const sites: SiteTotals[] = [];
  const find = (latitude: number, longitude: number) => {
    const known = byLatitude.get(latitude)?.get(longitude);
    if (known || sites.length === MOST_COUNTED_SITES) return known;
    const added = { latitude, longitude, rows: 0, errors: 0, squares: 0 };
    const alongParallel =
      byLatitude.get(latitude) ?? new Map<number, SiteTotals>();
    byLatitude.set(latitude, alongParallel.set(longitude, added));
    sites.push(added);
    return added;
  };

  let site: SiteTotals | undefined;
  for (let at = 0; at < rows.length; at++) {
    const latitude = latitudes[rows[at]];
    const longitude = longitudes[rows[at]];
    const error = predicted[at] - actual[at];
    if (!(
      Math.abs(latitude) <= 90 &&
      Math.abs(longitude) <= 360 &&
      Number.isFinite(error * error)
    )) {
      continue;
    }
    // A station's rows usually follow each other.
    if (site?.latitude !== latitude || site.longitude !== longitude) {
      site = find(latitude, longitude);
    }
    if (!site) continue;
    site.rows++;
    site.errors += error;
    site.squares += error * error;
  }
  if (sites.length === 0) return null;
  return busiest(sites).map(({ errors, squares, ...place }) => ({
    ...place,
    rmse: Math.sqrt(squares / place.rows),
    bias: errors / place.rows,
  }));
}

/** Of equally busy sites it keeps a scatter, since the first in a file often lie together. */
function busiest(sites: SiteTotals[]): SiteTotals[] {
  return [...sites.keys()]
    .sort((a, b) => sites[b].rows - sites[a].rows || hash(0, a) - hash(0, b))
    .slice(0, MOST_SITES)
    .map((at) => sites[at]);
}

function traceCurves({ outcome, metrics }: Predicted): Diagnostics["curves"] {
  if (typeof metrics.areaUnderROC !== "number") return null;
  const steps = stepsOf(rankingOf(outcome));
  const all = totalsOf(steps);
  const roc = { falsePositiveRate: [0], truePositiveRate: [0] };
  const precisions: number[] = [];
  let found = 0;
  let mistaken = 0;
  steps((positives, negatives) => {
    found += positives;
    mistaken += negatives;
    const recall = found / all.positives;
    const fallout = mistaken / all.negatives;
    const last = roc.truePositiveRate.length - 1;
    const moved = Math.max(
      recall - roc.truePositiveRate[last],
      fallout - roc.falsePositiveRate[last],
    );
    if (last > 0 && moved < CURVE_STEP && recall + fallout < 2) return;
    roc.truePositiveRate.push(recall);
    roc.falsePositiveRate.push(fallout);
    precisions.push(found / (found + mistaken));
  });
  return {
    roc,
    pr: {
      recall: roc.truePositiveRate,
      precision: [precisions[0], ...precisions],
    },
  };
}

function describeClasses(
  outcome: Outcome,
): Pick<Diagnostics, "confusion" | "perClass" | "calibration"> {
  const { classes } = outcome.problem;
  const perClass = classTotalsOf(outcome).map((totals, at) => {
    const { actual, called, right } = totals;
    return {
      label: classes[at],
      rows: actual,
      precision: finite(right / called),
      recall: finite(right / actual),
      f1: actual + called > 0 ? f1Of(totals) : null,
    };
  });
  return {
    confusion: confusionOf(outcome),
    perClass,
    calibration: traceReliability(outcome),
  };
}

export function diagnose(
  study: Study,
  scored: Predicted,
  on: Diagnostics["on"],
): Diagnostics {
  const { rows, outcome } = scored;
  const { problem, actual } = outcome;
  // Classes have no order, so among many there is no such thing as a residual.
  const hasErrors = problem.outputs === 1;
  const predicted = hasErrors
    ? withinBounds(problem, outcome.predicted)
    : Float64Array.from(calledIn(outcome));
  const key = seedKey(study.settings.seed, Purpose.reportSample);
  const sample = [...sampleIndices(rows.length, SAMPLE_ROWS, key)].filter(
    (at) => Number.isFinite(predicted[at]),
  );
  return {
    on,
    rows: rows.length,
    sample: {
      actual: sample.map((at) => actual[at]),
      predicted: sample.map((at) => predicted[at]),
    },
    residuals: hasErrors ? countResiduals(outcome) : [],
    sites: hasErrors ? scoreSites(study, rows, outcome) : null,
    curves: traceCurves(scored),
    ...(problem.kind !== "regression" && describeClasses(outcome)),
  };
}
