// What an entry of `models` asks for beyond its type and parameters.
import {
  gridSize,
  traitsOf,
  withDefaults,
  type Candidate,
  type ModelEntry,
  type ParamsOf,
} from "@gridfold/spec";

export type Entries = readonly ModelEntry[];

export interface EnsembleEntry extends ParamsOf<"ensemble"> {
  entry: number;
}

export function isEnsemble({ type }: Pick<Candidate, "type">): boolean {
  return traitsOf(type).combinesWinners === true;
}

export function findEnsemble(models: Entries = []): EnsembleEntry | undefined {
  const entry = models.findIndex(isEnsemble);
  if (entry < 0) return undefined;
  return { entry, ...withDefaults("ensemble", models[entry].params) };
}

/** What an entry does to the rows before its type sees them. */
export interface Preparation {
  logTarget: boolean;
  extraFeatures: number;
}

export function preparationOf(
  models: Entries = [],
  entry: number,
): Preparation | undefined {
  const { logTarget = false, extraFeatures = 0 } = models.at(entry) ?? {};
  return logTarget || extraFeatures > 0
    ? { logTarget, extraFeatures }
    : undefined;
}

/**
 * Whether an entry's fits are kept for the ensemble as they are scored. That is so if it has only one
 * candidate. Any other entry's winner is fitted on the folds again, once it is known.
 */
export function keepsFits(models: Entries = [], entry: number): boolean {
  const own = models.at(entry);
  return (
    own !== undefined &&
    !isEnsemble(own) &&
    models.some(isEnsemble) &&
    gridSize(own) === 1
  );
}

/** Whether an entry's candidates share no fit, and are never split among workers. */
export function fitsAlone(models: Entries | undefined, entry: number): boolean {
  return keepsFits(models, entry) || preparationOf(models, entry) !== undefined;
}
