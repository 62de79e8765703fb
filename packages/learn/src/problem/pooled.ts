import {
  METRIC_NAMES,
  METRICS,
  type FoldSize,
  type MetricName,
  type Metrics,
} from "@gridfold/spec";
import { finite } from "../numeric/statistics.js";
import { fromSums } from "./measure.js";

/** One fold's scores as they are stored and cached, with what it takes to weigh and to trust them. */
export interface FoldMetrics extends Metrics {
  /** That of all the scored rows. Absent means their number. */
  weight?: number;
  unconverged?: true;
  /** Why the fit gave no model. Every metric is then null. */
  failure?: string;
}

/**
 * The scores of all folds' predictions taken together, for the metrics that are means over rows
 * and so follow from the folds' own. R² also needs the variance of all the scored targets, and is
 * left out unless that is given. Null while a fold has no score.
 */
export function poolScores(
  scores: (FoldMetrics | undefined)[],
  folds: FoldSize[],
  variance?: number | null,
): Metrics | null {
  if (folds.some((_, fold) => !scores[fold])) return null;
  const weights = folds.map(
    ({ scoredRows }, fold) => scores[fold]?.weight ?? scoredRows,
  );
  const weight = weights.reduce((sum, each) => sum + each, 0);
  const meanOf = (name: MetricName, power = 1) =>
    weights.reduce(
      (sum, each, fold) =>
        sum + (scores[fold]?.[name] ?? NaN) ** power * (each / weight),
      0,
    );
  const pool = (name: MetricName): number | undefined => {
    const { formula, isMean } = METRICS[name];
    if (!("terms" in formula)) return isMean && meanOf(name);
    const { terms, total } = formula;
    if (
      total === "median" ||
      (total === "explained" && variance === undefined)
    ) {
      return undefined;
    }
    // Any metric that is the plain mean of the same terms gives them best.
    const plain = METRIC_NAMES.find((other) => {
      const { formula: its } = METRICS[other];
      return "terms" in its && its.terms === terms && its.total === "mean";
    });
    const mean = plain ? meanOf(plain) : meanOf(name, 2);
    return fromSums(total, {
      terms: mean,
      weight: 1,
      spread: () => variance || NaN,
    });
  };
  const held = METRIC_NAMES.filter((name) =>
    scores.every((each) => each?.[name] !== undefined),
  );
  return Object.fromEntries(
    held.flatMap((name) => {
      const value = pool(name);
      return value === undefined ? [] : [[name, finite(value)]];
    }),
  );
}
