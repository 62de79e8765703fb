// The average of the fold models is better than one of them, by as much as they disagree on new rows. But
// each row is new to only one fold's model. So a few rows of each fold are withheld from the next one's too.
import { drawUniform, Purpose, seedKey } from "../numeric/random.js";
import type { Study } from "./study.js";
import { findEnsemble } from "./entries.js";

const MOST_SHARE = 0.08;
const MOST_ROWS = 600;

/** A table or a class with fewer rows can spare none. */
const LEAST_ROWS = 100;
const LEAST_CLASS_ROWS = 20;

/** The fold before this one in its repeat, or the last for the first. */
export function foldBefore({ partition }: Study, fold: number): number {
  const { length } = partition.layout.folds;
  return fold % length === 0 ? fold + length - 1 : fold - 1;
}

/** Whether a row is withheld from this fold's fit, although it is among the fold's training rows. */
export function withholds(
  study: Study,
  fold: number,
): (row: number) => boolean {
  const { settings, table, target, ties, problem } = study;
  const { partition, split } = study.foldAt(foldBefore(study, fold));
  const applies =
    findEnsemble(settings.models)?.foldModels &&
    partition.layout.folds.length > 2 &&
    table.rowCount >= LEAST_ROWS;
  if (!applies) return () => false;
  const counts = new Uint32Array(problem.classes.length);
  if (counts.length > 0) for (const label of target) counts[label]++;
  const share = Math.min(MOST_SHARE, MOST_ROWS / table.rowCount);
  const key = seedKey(settings.seed, Purpose.ensemble);
  return (row) =>
    drawUniform(key, ties ? ties.indexOfRow[row] : row) < share &&
    split.scored.includes(partition.blockOf(row)) &&
    (counts.length === 0 || counts[target[row]] >= LEAST_CLASS_ROWS);
}

/** The rows that both this fold's fit and that of the fold before predict without having seen them. */
export function withheldRowsOf(study: Study, fold: number): Uint32Array {
  const { partition, split } = study.foldAt(foldBefore(study, fold));
  return partition.scoredRowsOf(split.scored).filter(withholds(study, fold));
}
