import {
  hasEnded,
  type ExperimentStatus,
  type ExperimentView,
} from "@gridfold/spec";

/** Costs are rough nanoseconds. They stand until the first task shows this fleet's own pace. */
export const ASSUMED_MS_PER_COST = 1e-6;

/** A task that has run past its estimate is taken to be this far along. */
const NEARLY_DONE = 0.95;

interface Totals {
  status: ExperimentStatus;
  costTotal: number;
  costDone: number;
  /** Of rounds that have no tasks yet. */
  laterCosts: number[];
  /** The time that the tasks behind `costDone` took. */
  busyMs: number;
}

/** Assumes that as many tasks will run side by side as do now. */
export function estimateProgress(
  { status, costDone, busyMs, ...totals }: Totals,
  running: { cost: number; elapsedMs: number }[],
): ExperimentView["progress"] {
  const costTotal = totals.laterCosts.reduce(
    (sum, cost) => sum + cost,
    totals.costTotal,
  );
  if (status === "cancelled") {
    return { fraction: costDone / costTotal, secondsLeft: 0 };
  }
  if (hasEnded(status)) return { fraction: 1, secondsLeft: 0 };

  const msPerCost =
    busyMs > 0 && costDone > 0 ? busyMs / costDone : ASSUMED_MS_PER_COST;
  const underWay = running.reduce(
    (sum, { cost, elapsedMs }) =>
      sum + Math.min(NEARLY_DONE * cost, elapsedMs / msPerCost),
    0,
  );
  const done = Math.min(costTotal, costDone + underWay);
  const secondsLeft =
    ((costTotal - done) * msPerCost) / Math.max(1, running.length) / 1000;
  return {
    fraction: done / costTotal,
    secondsLeft: status === "queued" ? null : Math.ceil(secondsLeft),
  };
}
