import { remembered } from "../numeric/remembered.js";
import {
  TrainingSet,
  type Examples,
  type Reads,
} from "../features/training.js";
import type { Study } from "./study.js";
import { strideOf } from "../trees/records.js";
import { rowsOfFold } from "./folds.js";

/** What a thread may spend on keeping folds ready between its tasks. */
const MOST_KEPT_BYTES = 192 * 2 ** 20;

interface Fold {
  training: TrainingSet<Study>;
  rows: Uint32Array;
  scored: Examples;
}

const foldsOf = remembered<Study, Map<string, Fold>>(() => new Map());

/** A row of a fold has its number, its target and its bins. */
export function bytesToKeep(
  rows: number,
  folds: number,
  features: number,
): number {
  const bytes = rows * folds * (12 + strideOf(features));
  return bytes <= MOST_KEPT_BYTES ? bytes : 0;
}

/** A fold's rows as models read them. Unless the study is large, its next task gets the same objects. */
export function openFold(
  study: Study,
  fold: number,
  share: number,
  reads: Reads,
): Fold {
  const key = `${fold} ${reads}`;
  const { table, foldCount, design } = study;
  const isReused =
    share === 1 &&
    bytesToKeep(table.rowCount, foldCount, design.features.length) > 0;
  const known = isReused ? foldsOf(study).get(key) : undefined;
  if (known) return known;

  const { source, blocks, scored } = rowsOfFold(study, fold, share);
  const training = new TrainingSet(study, blocks, {
    kept: false,
    reads,
    source,
    isReused,
  });
  const opened = { training, rows: scored, scored: training.read(scored) };
  if (isReused) foldsOf(study).set(key, opened);
  return opened;
}
