import {
  counted,
  DEFAULT_FOLDS,
  gapSize,
  Refusal,
  type Validation,
} from "@gridfold/spec";
import { blocksUpTo, TEST, type Layout } from "./blocks.js";

/** Two folds, and a time before the first to train on. */
const FEWEST_TIMES = 3;

/**
 * Rolling origin. The latest rows are the test rows. The rest are cut into `folds + 1` stretches
 * of about equal size, and each but the first is scored by a model of what came before it, less
 * the gap. Cuts are indices into the distinct `times`, so they never split one.
 */
export function layOutByTime(
  validation: Validation,
  times: number[],
  counts: number[],
): Layout {
  const { folds = DEFAULT_FOLDS, testFraction } = validation;
  const gap = gapSize(validation.gap);
  const rowsBefore = [0];
  for (const rows of counts) {
    rowsBefore.push(rowsBefore[rowsBefore.length - 1] + rows);
  }

  /** The cut from `least` to `most` that has closest to this many rows before it. */
  const cutNear = (rows: number, least: number, most: number) => {
    let cut = least;
    while (cut < most && rowsBefore[cut + 1] - rows < rows - rowsBefore[cut]) {
      cut++;
    }
    return cut;
  };
  const trainingEnd = (cut: number) =>
    times.findIndex((time) => time >= times[cut] - gap);
  const refuse = (field: string, problem: string) =>
    Refusal.at(
      `validation.${field}`,
      times.length < FEWEST_TIMES
        ? `${problem} Choose another method.`
        : `${problem} Use fewer folds, a smaller gap or a smaller testFraction.`,
    );

  const needed = folds + 1 + (testFraction > 0 ? 1 : 0);
  if (times.length < needed) {
    throw refuse(
      "folds",
      `${counted(folds, "fold")} need ${needed} distinct times, and the rows have only ${times.length}.`,
    );
  }
  const allRows = rowsBefore[times.length];
  const testStart =
    testFraction > 0
      ? cutNear((1 - testFraction) * allRows, folds + 1, times.length - 1)
      : times.length;
  const end = testFraction > 0 ? trainingEnd(testStart) : testStart;
  const starts: number[] = [];
  for (let fold = 1; fold <= folds; fold++) {
    const rows = (rowsBefore[end] * fold) / (folds + 1);
    starts.push(
      cutNear(rows, (starts.at(-1) ?? 0) + 1, end - (folds - fold) - 1),
    );
  }
  if (end <= folds || trainingEnd(starts[0]) === 0) {
    throw refuse("gap", "The gap leaves the first fold nothing to train on.");
  }

  // Block i runs from cuts[i - 1] to cuts[i].
  const trainingEnds = starts.map(trainingEnd);
  const cuts = [
    ...new Set([0, ...starts, ...trainingEnds, end, testStart]),
  ].sort((a, b) => a - b);
  const between = (from: number, to: number) =>
    blocksUpTo(cuts.indexOf(to)).slice(cuts.indexOf(from));
  const blocks = times.map(() => TEST);
  for (const block of blocksUpTo(cuts.length - 1)) {
    blocks.fill(block, cuts[block - 1], cuts[block]);
  }
  return {
    strata: blocks,
    folds: starts.map((start, fold) => ({
      train: between(0, trainingEnds[fold]),
      scored: between(start, starts[fold + 1] ?? end),
    })),
    final: { train: between(0, end), scored: [TEST] },
  };
}
