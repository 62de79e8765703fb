import {
  counted,
  DEFAULT_FOLDS,
  DEFAULT_VALIDATION_FRACTION,
  limits,
  Refusal,
  type Validation,
  type ValueCounts,
} from "@gridfold/spec";
import { blocksUpTo, leaveOneBlockOut, TEST, type Layout } from "./blocks.js";
import { layOutByGroup } from "./by-group.js";
import { layOutByTime } from "./by-time.js";
import { testRowsByClass } from "./many-classes.js";
import type { Strata } from "./strata.js";

function countTestRows(rows: number, { testFraction }: Validation): number {
  return testFraction === 0 ? 0 : Math.max(1, Math.round(rows * testFraction));
}

/** How many rows of each stratum are tested. */
function divideTestRows(
  { counts, areManyClasses }: Strata,
  test: number,
  folds: number,
): number[] {
  const byClass = areManyClasses ? testRowsByClass(counts, test, folds) : [];
  // If every class is that small, sparing them would leave nothing to test on.
  if (byClass.some((rows) => rows > 0)) return byClass;
  const rows = counts.reduce((sum, count) => sum + count, 0);
  const amongFirst = (dealt: number) => Math.round((dealt * test) / rows);
  let end = 0;
  return counts.map((count) => {
    end += count;
    return amongFirst(end) - amongFirst(end - count);
  });
}

/**
 * Every block takes its part of every stratum. What is left over in one stratum is made up for in
 * the next, so the blocks are as large as they would be without strata.
 */
function layOutKFold(validation: Validation, strata: Strata): Layout {
  const folds = validation.folds ?? DEFAULT_FOLDS;
  const { counts } = strata;
  const rows = counts.reduce((sum, count) => sum + count, 0);
  const test = countTestRows(rows, validation);
  if (rows - test < folds) {
    throw Refusal.at(
      "validation.folds",
      `There are more folds (${folds}) than training rows (${rows - test}). ` +
        "Use fewer folds, a smaller testFraction or more rows.",
    );
  }
  const amongFirst = (dealt: number, block: number) =>
    Math.floor((dealt + folds - block) / folds);
  let end = 0;
  const quotas = divideTestRows(strata, test, folds).map((tested, stratum) => {
    const start = end;
    end += counts[stratum] - tested;
    return [
      { block: TEST, rows: tested },
      ...blocksUpTo(folds).map((block) => ({
        block,
        rows: amongFirst(end, block) - amongFirst(start, block),
      })),
    ];
  });
  return leaveOneBlockOut(quotas, folds);
}

function layOutHoldout(validation: Validation, rows: number): Layout {
  const test = countTestRows(rows, validation);
  const train = rows - test;
  if (train < 2) {
    throw Refusal.at(
      "validation",
      `A holdout needs 2 training rows, and there ${train === 1 ? "is 1" : "are none"}. ` +
        "Use a smaller testFraction or more rows.",
    );
  }
  const fraction = validation.validationFraction ?? DEFAULT_VALIDATION_FRACTION;
  const held = Math.min(train - 1, Math.max(1, Math.round(train * fraction)));
  return {
    strata: [
      [test, train - held, held].map((count, block) => ({
        block,
        rows: count,
      })),
    ],
    folds: [{ train: [1], scored: [2] }],
    final: { train: [1, 2], scored: [TEST] },
  };
}

/** Test rows come from every fold in proportion, and never take a fold's last row. */
function layOutByColumn(
  { testFraction }: Validation,
  counts: number[],
): Layout {
  if (counts.length < 2 || counts.length > limits.folds) {
    throw Refusal.at(
      "validation.column",
      `It has ${counted(counts.length, "distinct value")}, each of which would be a fold. ` +
        `Choose a column with 2 to ${limits.folds}.`,
    );
  }
  const quotas = counts.map((rows, index) => {
    const test = Math.min(rows - 1, Math.round(rows * testFraction));
    return [
      { block: TEST, rows: test },
      { block: index + 1, rows: rows - test },
    ];
  });
  return leaveOneBlockOut(quotas, counts.length);
}

/** Every repeat has the same test rows. */
export function layOut(
  validation: Validation,
  seed: number,
  strata: Strata,
  repeat = 0,
): Layout {
  switch (validation.method) {
    case "kfold":
    case "stratified":
      return layOutKFold(validation, strata);
    case "holdout":
      return layOutHoldout(validation, strata.counts[0]);
    case "column":
      return layOutByColumn(validation, strata.counts);
    case "group":
      return layOutByGroup(validation, seed, strata, repeat);
    case "time":
      return layOutByTime(validation, strata.values.map(Number), strata.counts);
  }
}

/** The strata of a validation that has no column. */
export function oneStratum(rows: number): ValueCounts {
  return { values: [0], counts: [rows] };
}
