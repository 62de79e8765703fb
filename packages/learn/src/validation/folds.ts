import { describeValue, Refusal } from "@gridfold/spec";
import { scoredShare } from "../search/share.js";
import type { Study } from "../study.js";
import type { RowSource } from "./partition.js";

/** What one fold trains on, and the rows that it scores. */
export interface FoldRows {
  source: RowSource;
  blocks: number[];
  scored: Uint32Array;
}

function isConstant({ target }: Study, rows: Uint32Array): boolean {
  return rows.every((row) => target[row] === target[rows[0]]);
}

function checkClasses(
  study: Study,
  fold: number,
  rows: Uint32Array,
  role: string,
): void {
  const { classes } = study.design;
  if (!classes || !isConstant(study, rows)) return;
  const { method, sampleRows } = study.settings.validation;
  const cures = [
    ...(method === "stratified" ? [] : ["`validation: {method: stratified}`"]),
    ...(rows.length === sampleRows ? ["a larger `validation.sampleRows`"] : []),
    ...(method === "column" || method === "holdout" ? [] : ["fewer folds"]),
  ];
  throw new Refusal(
    `The ${role} rows of fold ${fold + 1} all have the label ${describeValue(classes[study.target[rows[0]]])}, ` +
      `and a classifier needs both. Use ${cures.join(", or ")}.`,
  );
}

/**
 * A fold's rows, or a share of them that is within every larger share. Where a share would be
 * empty or lose a class, all the rows are used.
 */
export function rowsOfFold(study: Study, fold: number, share = 1): FoldRows {
  const { partition, split } = study.foldAt(fold);
  const all = partition.scoredRowsOf(split.scored);
  const { classes } = study.design;
  if (classes) {
    checkClasses(study, fold, partition.rowsOf(split.train), "training");
    checkClasses(study, fold, all, "validation");
  }
  if (share === 1) {
    return { source: partition, blocks: split.train, scored: all };
  }

  const serves = (rows: Uint32Array) =>
    rows.length > 0 && !(classes && isConstant(study, rows));
  const subset = partition.subset(share);
  const some = partition.thin(all, scoredShare(share, all.length));
  return {
    source: serves(subset.rowsOf(split.train)) ? subset : partition,
    blocks: split.train,
    scored: serves(some) ? some : all,
  };
}
