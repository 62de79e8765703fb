import { findEnsemble } from "@gridfold/learn";
import type { StoredExperiment } from "../experiments/stored-experiment.js";

/** To notice the deadline, stop the fits, start a thread and combine the members. */
const CLOSING_SECONDS = 2;
const CLOSING_SECONDS_PER_ENTRY = 0.1;
const CLOSING_SECONDS_PER_ROW = 5e-6;
const MOST_CLOSING_SHARE = 0.4;

/**
 * Whether the entries are only there as an ensemble's members. They then run in the config's order, and
 * those that are not done when time runs out are left out.
 */
export function isPortfolio({ config, plan }: StoredExperiment): boolean {
  const ensemble = findEnsemble(config.models);
  return (
    ensemble !== undefined && (ensemble.foldModels || plan.auto !== undefined)
  );
}

/** How long the search may go on, if there is a limit. A portfolio's budget must hold its ensemble too. */
export function searchSecondsOf(experiment: StoredExperiment): number | null {
  const { maxSeconds } = experiment.config.search;
  if (maxSeconds === undefined) return null;
  if (!isPortfolio(experiment)) return maxSeconds;
  const closing =
    CLOSING_SECONDS +
    CLOSING_SECONDS_PER_ENTRY * experiment.config.models.length +
    CLOSING_SECONDS_PER_ROW * experiment.plan.rows.used;
  return maxSeconds - Math.min(closing, MOST_CLOSING_SHARE * maxSeconds);
}
