import { describeValue, Refusal, type Validation } from "@gridfold/spec";
import { scoredShare } from "./trial.js";
import type { Study } from "./study.js";
import type { RowSource } from "../numeric/rows.js";

/** What one fold trains on, and the rows that it scores. */
export interface FoldRows {
  source: RowSource;
  blocks: number[];
  scored: Uint32Array;
}

function isConstant({ target }: Study, rows: Uint32Array): boolean {
  return rows.every((row) => target[row] === target[rows[0]]);
}

/** Whether `some` rows have every class that `all` have. */
function keepsClasses(
  study: Study,
  some: Uint32Array,
  all: Uint32Array,
): boolean {
  const isMet = new Uint8Array(study.problem.classes.length);
  for (const row of some) isMet[study.target[row]] = 1;
  return !isMet.includes(0) || all.every((row) => isMet[study.target[row]]);
}

const STRATIFY = "`validation: {method: stratified}`";

/** Only shuffled rows may be stratified: it would split a group, or train on the future. */
const CURES: Record<Validation["method"], string[]> = {
  kfold: [STRATIFY, "fewer folds"],
  holdout: [STRATIFY],
  stratified: ["fewer folds"],
  group: ["fewer folds"],
  time: [
    "fewer folds",
    "`where` to leave out a period in which the target does not vary",
  ],
  column: [
    "a `validation.column` whose every value has different targets",
    "`method: group`, which joins its values into fewer folds",
  ],
};

/** What would give a fold's `rows` more than one target. */
export function curesFor({ settings }: Study, rows: Uint32Array): string[] {
  const { method, sampleRows } = settings.validation;
  const cures = [
    ...(rows.length === sampleRows ? ["a larger `validation.sampleRows`"] : []),
    // No choice of rows makes a single one vary.
    ...CURES[method].filter((cure) => rows.length > 1 || cure !== STRATIFY),
  ];
  return cures.length > 0 ? cures : ["more rows"];
}

function checkClasses(
  study: Study,
  fold: number,
  rows: Uint32Array,
  role: string,
): void {
  const { classes } = study.design;
  if (!classes || !isConstant(study, rows)) return;
  throw new Refusal(
    `The ${role} rows of fold ${fold + 1} all have the label ${describeValue(classes[study.target[rows[0]]])}, ` +
      `and a classifier needs ${classes.length > 2 ? "at least two" : "both"}. Use ${curesFor(study, rows).join(", or ")}.`,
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
  }
  // Only the areas under curves need more than one class among the scored rows.
  if (study.problem.kind === "binary") {
    checkClasses(study, fold, all, "validation");
  }
  if (share === 1) {
    return { source: partition, blocks: split.train, scored: all };
  }

  const serves = (some: Uint32Array, whole: Uint32Array) =>
    some.length > 0 && (!classes || keepsClasses(study, some, whole));
  const subset = partition.subset(share);
  const some = partition.thin(all, scoredShare(share, all.length));
  const mayThin = serves(
    subset.rowsOf(split.train),
    partition.rowsOf(split.train),
  );
  return {
    source: mayThin ? subset : partition,
    blocks: split.train,
    scored: serves(some, all) ? some : all,
  };
}
