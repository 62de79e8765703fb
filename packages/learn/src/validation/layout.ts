import {
  counted,
  DEFAULT_FOLDS,
  DEFAULT_VALIDATION_FRACTION,
  limits,
  Refusal,
  type Validation,
  type ValueCounts,
} from "@gridfold/spec";

/** The blocks that a model is trained on, and those that it is then scored on. */
export interface Split {
  train: number[];
  scored: number[];
}

/** How many of one stratum's rows go to a block. */
export interface Quota {
  block: number;
  rows: number;
}

/**
 * Every row belongs to one block, and every training or scored set is a union of blocks. A layout
 * is made from counts alone, so that the API can check a config without loading any rows.
 */
export interface Layout {
  /** For each stratum, which is the rows with one value in the fold column, or else all rows. */
  quotas: Quota[][];
  folds: Split[];
  /** For the winners: trained on all but the test rows, and scored on those. */
  final: Split;
}

/** Block 0 holds the test rows. The others are numbered from 1. */
const TEST = 0;

function blocksUpTo(last: number): number[] {
  return Array.from({ length: last }, (_, index) => index + 1);
}

function leaveOneBlockOut(quotas: Quota[][], folds: number): Layout {
  const blocks = blocksUpTo(folds);
  return {
    quotas,
    folds: blocks.map((block) => ({
      train: blocks.filter((other) => other !== block),
      scored: [block],
    })),
    final: { train: blocks, scored: [TEST] },
  };
}

function countTestRows(rows: number, { testFraction }: Validation): number {
  return testFraction === 0 ? 0 : Math.max(1, Math.round(rows * testFraction));
}

function layOutKFold(validation: Validation, rows: number): Layout {
  const folds = validation.folds ?? DEFAULT_FOLDS;
  const test = countTestRows(rows, validation);
  const train = rows - test;
  if (train < folds) {
    throw Refusal.at(
      "validation.folds",
      `There are more folds (${folds}) than training rows (${train}). ` +
        "Use fewer folds, a smaller testFraction or more rows.",
    );
  }
  const shares = blocksUpTo(folds).map((block) => ({
    block,
    rows: Math.floor(train / folds) + (block <= train % folds ? 1 : 0),
  }));
  return leaveOneBlockOut([[{ block: TEST, rows: test }, ...shares]], folds);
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
    quotas: [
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

export function layOut(validation: Validation, strata: ValueCounts): Layout {
  switch (validation.method) {
    case "kfold":
      return layOutKFold(validation, strata.counts[0]);
    case "holdout":
      return layOutHoldout(validation, strata.counts[0]);
    case "column":
      return layOutByColumn(validation, strata.counts);
  }
}

/** The strata of a validation that has no column. */
export function oneStratum(rows: number): ValueCounts {
  return { values: [0], counts: [rows] };
}

/** The number of rows in each block. */
export function blockSizes({ quotas }: Layout): number[] {
  const sizes = [0];
  for (const { block, rows } of quotas.flat()) {
    sizes[block] = (sizes[block] ?? 0) + rows;
  }
  return Array.from(sizes, (size) => size ?? 0);
}

export function countRows(sizes: number[], blocks: number[]): number {
  return blocks.reduce((rows, block) => rows + sizes[block], 0);
}
