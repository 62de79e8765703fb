import { problemOf, type Plan, type Shape } from "@gridfold/spec";
import { isEnsemble } from "../study/entries.js";
import { costAlone } from "../tasks/schedule.js";
import {
  gainOver,
  hasStopped,
  type Evidence,
  type RankedCandidate,
} from "./evidence.js";

/** Costs are estimates. They are good within one type, and rough between types or when a fit stops early. */
const MOST_COST = 0.5;
const MOST_ROUGH_COST = 0.25;

/** Over all folds, in nanoseconds. A smaller saving is lost in the noise of the measured times. */
const LEAST_SAVING = 100e6;

/** On a small table nearly everything is tied. One that the best beats by more than this is no bargain. */
const MOST_LOSS = 0.02;

function shapeOf(plan: Plan): Shape {
  const { shape, folds, rows, features } = plan;
  return (
    shape ?? {
      trainRows: folds[0].trainRows,
      scoredRows: folds[0].scoredRows,
      refitRows: rows.train,
      features: features.length,
      oneHotColumns: features.length,
      folds: folds.length,
      problem: problemOf(plan),
    }
  );
}

/** An ensemble costs what its members do. */
function costOf(
  { candidates, winners }: Evidence,
  best: RankedCandidate,
  shape: Shape,
): number {
  if (!isEnsemble(best)) return costAlone(best, shape);
  const weights = winners.flatMap(
    ({ findings }) => findings?.ensemble?.weights ?? [],
  );
  return candidates
    .filter(({ index }) =>
      weights.some((member) => member.index === index && member.weight > 0),
    )
    .reduce((sum, member) => sum + costAlone(member, shape), 0);
}

/** The cheapest of `tied` that is worth switching to. Of equally cheap ones, the better. */
export function findCheapest(
  evidence: Evidence,
  best: RankedCandidate,
  tied: RankedCandidate[],
): { candidate: RankedCandidate; relativeCost: number } | undefined {
  const { config, plan, winners } = evidence;
  // What a trainer costs is only a guess.
  if (plan.trainers && (isEnsemble(best) || plan.trainers[best.entry])) {
    return undefined;
  }
  const shape = shapeOf(plan);
  const bestCost = costOf(evidence, best, shape);
  const mayStop = hasStopped(winners.find(({ entry }) => entry === best.entry));
  let cheapest: ReturnType<typeof findCheapest>;
  for (const candidate of tied) {
    if (isEnsemble(candidate) || plan.trainers?.[candidate.entry]) continue;
    const cost = costAlone(candidate, shape);
    const relativeCost = cost / bestCost;
    const isRough = mayStop || candidate.type !== best.type;
    const isBargain =
      relativeCost <= (isRough ? MOST_ROUGH_COST : MOST_COST) &&
      (bestCost - cost) * shape.folds >= LEAST_SAVING &&
      gainOver(config.metric, best.mean, candidate.mean) <= MOST_LOSS;
    if (isBargain && relativeCost < (cheapest?.relativeCost ?? 1)) {
      cheapest = { candidate, relativeCost };
    }
  }
  return cheapest;
}
