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
  /**
   * For each stratum, which is the rows with one value in the fold column, or else all rows:
   * the block that it goes to whole, or the quotas among which its rows are dealt at random.
   */
  strata: (number | Quota[])[];
  folds: Split[];
  /** For the winners: trained on all but the test rows, and scored on those. */
  final: Split;
}

/** Block 0 holds the test rows. The others are numbered from 1. */
export const TEST = 0;

export function blocksUpTo(last: number): number[] {
  return Array.from({ length: last }, (_, index) => index + 1);
}

export function leaveOneBlockOut(
  strata: Layout["strata"],
  folds: number,
): Layout {
  const blocks = blocksUpTo(folds);
  return {
    strata,
    folds: blocks.map((block) => ({
      train: blocks.filter((other) => other !== block),
      scored: [block],
    })),
    final: { train: blocks, scored: [TEST] },
  };
}

/** The number of rows in each block, given the number in each stratum. */
export function blockSizes({ strata }: Layout, counts: number[]): number[] {
  const sizes = Array<number>(256).fill(0);
  strata.forEach((share, stratum) => {
    if (typeof share === "number") sizes[share] += counts[stratum];
    else for (const { block, rows } of share) sizes[block] += rows;
  });
  return sizes;
}

export function countRows(sizes: number[], blocks: number[]): number {
  return blocks.reduce((rows, block) => rows + sizes[block], 0);
}
