import { METRICS, quote, type VerdictWarning } from "@gridfold/spec";
import { modelType } from "../models/registry.js";
import { isEnsemble } from "../study/entries.js";
import { compareWith, errorOf } from "../validation/compare.js";
import { baselineOf, beatsBaseline } from "./baseline.js";
import {
  figure,
  gainOver,
  hasStopped,
  winnerOf,
  type Evidence,
  type RankedCandidate,
} from "./evidence.js";

/** Overfitting is a training error this much lower, unless the gap is tiny beside the baseline's. */
const OVERFIT_GAIN = 0.5;
const TINY_GAP = 0.05;

/** The direction in which a parameter keeps a model from following its training rows. */
const STRICTER: Record<string, 1 | -1> = {
  maxDepth: -1,
  minInstancesPerNode: 1,
  minInfoGain: 1,
  regParam: 1,
  numLeaves: -1,
  minChildSamples: 1,
  minChildWeight: 1,
  minSplitGain: 1,
  regAlpha: 1,
  regLambda: 1,
  alpha: 1,
  dropout: 1,
};

/** Whether the cure was tried, and lost. `ranked` are one entry's candidates, best first. */
function beatStricter([best, ...others]: RankedCandidate[]): boolean {
  return Object.entries(STRICTER).some(([key, direction]) =>
    others.some(
      ({ params }) =>
        direction * (Number(params[key]) - Number(best.params[key])) > 0,
    ),
  );
}

/** Whether there are models of other types, and none of them is really better. */
function holdsItsOwn(evidence: Evidence, own: RankedCandidate): boolean {
  const kindOf = ({ type, entry }: RankedCandidate) =>
    `${type} ${evidence.config.models[entry].trainer}`;
  const rival = evidence.candidates.find(
    (each) => kindOf(each) !== kindOf(own) && !isEnsemble(each),
  );
  return (
    rival !== undefined &&
    (gainOver(evidence.config.metric, own.mean, rival.mean) > 0 ||
      compareWith(evidence, rival)(own).tied === true)
  );
}

/** Many good models nearly memorise their rows. That is worth a warning only where it may be what holds one back. */
function isHarmless(evidence: Evidence, ranked: RankedCandidate[]): boolean {
  const [best] = ranked;
  const { keepsRows, independentTrees } = modelType(best.type);
  // Early stopping has already found how closely it pays to fit.
  if (keepsRows || isEnsemble(best) || hasStopped(winnerOf(evidence, best))) {
    return true;
  }
  // Each tree of a forest is meant to overfit, and the average undoes it.
  const averages = independentTrees !== undefined && best.params.numTrees !== 1;
  return (
    beatsBaseline(evidence, best) &&
    (averages || beatStricter(ranked) || holdsItsOwn(evidence, best))
  );
}

/** For one entry's candidates, best first. */
export function warnOfOverfit(
  evidence: Evidence,
  ranked: RankedCandidate[],
): VerdictWarning[] {
  const { metric, models } = evidence.config;
  const [best] = ranked;
  const train = winnerOf(evidence, best)?.train[metric] ?? null;
  if (train === null || gainOver(metric, train, best.mean) <= OVERFIT_GAIN) {
    return [];
  }
  const gap = errorOf(metric, best.mean) - errorOf(metric, train);
  const plain = errorOf(metric, baselineOf(evidence)?.mean ?? best.mean);
  if (gap <= TINY_GAP * plain || isHarmless(evidence, ranked)) return [];
  const model = models[best.entry].name;
  const cure = modelType(best.type).advice?.overfit;
  const message =
    `${quote(model)} does far better on its training rows than on new ones: ${METRICS[metric].title} ${figure(train)} ` +
    `against ${figure(best.mean)}. Expect the second figure. More rows may help${cure ? `, or ${cure}` : ""}.`;
  return [{ code: "overfit", model, message }];
}
