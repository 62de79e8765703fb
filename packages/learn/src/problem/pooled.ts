import type { FoldSize, Metrics, Pooled, PooledErrors } from "@gridfold/spec";

/**
 * The scores of all folds' predictions taken together. Each is a mean over rows, or made of one,
 * so it follows from the folds' own. Null while a fold has no score.
 */
export function poolErrors(
  scores: (Metrics | undefined)[],
  folds: FoldSize[],
): PooledErrors | null {
  if (folds.some((_, fold) => !scores[fold])) return null;
  const rows = folds.reduce((sum, { scoredRows }) => sum + scoredRows, 0);
  const meanOf = (metric: keyof Metrics) => {
    const mean = folds.reduce(
      (sum, { scoredRows }, fold) =>
        sum + (scores[fold]?.[metric] ?? NaN) * (scoredRows / rows),
      0,
    );
    return Number.isFinite(mean) ? mean : null;
  };
  const mse = meanOf("mse");
  return {
    rmse: mse === null ? null : Math.sqrt(mse),
    mse,
    mae: meanOf("mae"),
    ...(scores[0]?.accuracy !== undefined && {
      logLoss: meanOf("logLoss"),
      accuracy: meanOf("accuracy"),
    }),
  };
}

/** With r2, which also needs the variance of all the scored targets. */
export function poolScores(
  scores: (Metrics | undefined)[],
  folds: FoldSize[],
  variance: number | null,
): Pooled | null {
  const errors = poolErrors(scores, folds);
  return (
    errors && {
      ...errors,
      r2: variance && errors.mse !== null ? 1 - errors.mse / variance : null,
    }
  );
}
