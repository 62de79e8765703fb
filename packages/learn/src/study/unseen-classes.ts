import { weighClasses } from "../problem/labels.js";
import { measure } from "../problem/measure.js";
import { pick } from "../numeric/statistics.js";
import type { Split } from "../validation/blocks.js";
import type { Partition } from "../validation/partition.js";
import type { Study } from "./study.js";

/** Classes that are scored by a model which had no row of theirs to train on. */
export interface Unseen {
  classes: number[];
  /** What their rows add to the log loss of a model that gives them no chance. */
  logLoss: number;
}

function unseenIn(study: Study, partition: Partition, split: Split): Unseen {
  const { problem, weights } = study;
  const weigh = (rows: Uint32Array) =>
    weighClasses(
      problem,
      study.targetsOf(rows),
      weights && pick(weights, rows),
    );
  const trained = weigh(partition.rowsOf(split.train));
  const scored = weigh(partition.scoredRowsOf(split.scored));
  const classes = [...scored.keys()].filter(
    (at) => scored[at] > 0 && trained[at] === 0,
  );
  if (classes.length === 0) return { classes, logLoss: 0 };
  // One row stands for each class, and is predicted perfectly if the class was trained on.
  const actual = Float64Array.from(scored.keys());
  const predicted = new Float64Array(actual.length ** 2);
  for (const at of actual) {
    predicted[at * actual.length + at] = Number(trained[at] > 0);
  }
  const outcome = { problem, actual, predicted, weights: scored };
  return { classes, logLoss: measure(outcome, ["logLoss"]).logLoss ?? 0 };
}

/** For more than two classes. Two are always in a fold's training rows, or the fold is refused. */
export function findUnseenClasses(study: Study): {
  inFolds: Unseen;
  inTest: Unseen;
} {
  const folds = Array.from({ length: study.foldCount }, (_, fold) => {
    const { partition, split } = study.foldAt(fold);
    return unseenIn(study, partition, split);
  });
  const classes = new Set(folds.flatMap((fold) => fold.classes));
  return {
    inFolds: {
      classes: [...classes].sort((a, b) => a - b),
      logLoss:
        folds.reduce((sum, fold) => sum + fold.logLoss, 0) / folds.length,
    },
    inTest: unseenIn(study, study.partition, study.partition.layout.final),
  };
}
