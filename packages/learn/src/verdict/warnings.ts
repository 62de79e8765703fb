import {
  counted,
  METRICS,
  problemOf,
  quote,
  shufflesRows,
  type Baseline,
  type VerdictWarning,
} from "@gridfold/spec";
import { modelType } from "../models/registry.js";
import { compareFolds } from "../validation/tie-test.js";
import type { Edge } from "./edges.js";
import {
  errorOf,
  figure,
  gainOver,
  type Evidence,
  type RankedCandidate,
  type RefittedWinner,
} from "./evidence.js";
import { warnOfRows } from "./row-warnings.js";

/** Gains over the baseline: one too small to matter, and one too large for a few folds to deny. */
const TRIFLING_GAIN = 0.005;
const PLAIN_GAIN = 0.15;

/** Overfitting is a training error this much lower, unless the gap is tiny beside the baseline's. */
const OVERFIT_GAIN = 0.5;
const TINY_GAP = 0.05;

const LEAKING = 0.95;

/** The side on which a parameter lets a model follow its training rows more closely. */
const LOOSER: Record<string, Edge["side"]> = {
  maxDepth: "highest",
  minInstancesPerNode: "lowest",
  minInfoGain: "lowest",
  regParam: "lowest",
  numLeaves: "highest",
  minChildSamples: "lowest",
  minChildWeight: "lowest",
  minSplitGain: "lowest",
  regAlpha: "lowest",
  regLambda: "lowest",
};

export function baselineTitle({ config, plan }: Evidence): string {
  const { kind } = problemOf(plan);
  if (kind === "regression") return "predicting the mean";
  if (!("ofClasses" in METRICS[config.metric].formula)) {
    return `giving every row the same ${kind === "binary" ? "probability" : "probabilities"}`;
  }
  if (config.threshold !== undefined) return "giving every row the same class";
  return `predicting the ${kind === "binary" ? "commoner" : "commonest"} class`;
}

export function beatsBaseline(
  { config, plan }: Evidence,
  { mean, folds }: RankedCandidate,
  baseline: Baseline | null,
): boolean {
  if (baseline === null || baseline.mean === null) return true;
  const gain = gainOver(config.metric, mean, baseline.mean);
  if (gain < TRIFLING_GAIN) return false;
  return (
    gain >= PLAIN_GAIN ||
    compareFolds(folds, baseline.folds.map(Number), plan.folds).tied !== true
  );
}

/** What is amiss with one entry's best candidate. `winner` is its refit, if it has one. */
export function warnOfEntry(
  evidence: Evidence,
  best: RankedCandidate,
  winner: RefittedWinner | undefined,
  baseline: Baseline | null,
  edges: Edge[],
): VerdictWarning[] {
  const { metric, models } = evidence.config;
  const model = models[best.entry].name;
  const title = METRICS[metric].title;
  const warnings: VerdictWarning[] = [];
  const warn = (code: VerdictWarning["code"], message: string) =>
    warnings.push({ code, model, message });

  if (!beatsBaseline(evidence, best, baseline)) {
    warn(
      "no-better-than-baseline",
      `${quote(model)} is not clearly better than ${baselineTitle(evidence)}: ${title} ${figure(best.mean)} ` +
        `against ${figure(baseline?.mean ?? NaN)}. Its features may say little about the target, or its settings may be too strict.`,
    );
  }
  if (!winner) return warnings;

  const { description } = winner;
  const coefficients = (description.byClass ?? [description]).flatMap((each) =>
    Object.values(each.coefficients ?? {}),
  );
  const hasLasso =
    Number(best.params.regParam) * Number(best.params.elasticNetParam) > 0;
  if (
    hasLasso &&
    coefficients.length > 0 &&
    coefficients.every((value) => value === 0)
  ) {
    warn(
      "all-coefficients-zero",
      `The penalty of ${quote(model)} set every coefficient to 0, so it predicts the same for every row. ` +
        `Try a regParam below ${best.params.regParam}, or a smaller elasticNetParam.`,
    );
  }

  const { keepsRows, advice } = modelType(best.type);
  // Early stopping has already found how closely it pays to fit.
  const hasStopped = description.learningCurve?.best !== undefined;
  const train = keepsRows || hasStopped ? null : (winner.train[metric] ?? null);
  if (train !== null && gainOver(metric, train, best.mean) > OVERFIT_GAIN) {
    const gap = errorOf(metric, best.mean) - errorOf(metric, train);
    if (gap > TINY_GAP * errorOf(metric, baseline?.mean ?? best.mean)) {
      const cure = advice?.overfit;
      // The folds have shown that a stricter model does worse.
      const wantsLooser = edges.some(({ key, side }) => LOOSER[key] === side);
      warn(
        "overfit",
        `${quote(model)} does far better on its training rows than on new ones: ${title} ${figure(train)} ` +
          `against ${figure(best.mean)}. Expect the second figure. More rows may help${wantsLooser || !cure ? "" : `, or ${cure}`}.`,
      );
    }
  }
  return warnings;
}

/** For one entry's candidates, best first. A loser counts too, since it may have lost for this reason. */
export function warnOfConvergence(
  { config }: Evidence,
  ranked: RankedCandidate[],
  winner: RefittedWinner | undefined,
): VerdictWarning[] {
  const [best, ...others] = ranked;
  const losers = others.filter(({ unconverged }) => unconverged).length;
  const hitsBest =
    best.unconverged === true || winner?.findings?.unconverged === true;
  if (!hitsBest && losers === 0) return [];
  const model = config.models[best.entry].name;
  const which = [
    ...(hitsBest ? ["its best candidate"] : []),
    ...(losers > 0
      ? [counted(losers, hitsBest ? "other" : "losing candidate")]
      : []),
  ];
  const cure =
    modelType(best.type).advice?.unconverged ?? "Try other parameters";
  const message =
    `The solver of ${quote(model)} stopped before it converged, for ${which.join(" and ")}. Those coefficients and ` +
    `scores are approximate. ${cure}, or leave out features that nearly repeat others.`;
  return [{ code: "not-converged", model, message }];
}

/** They come last on the leaderboard, where they are easily missed. */
export function warnOfFailures({
  config,
  candidates,
  failures = [],
}: Evidence): VerdictWarning[] {
  return failures.map(({ entry, count, reason }) => {
    const model = config.models[entry].name;
    const outcome = candidates.some((ranked) => ranked.entry === entry)
      ? ""
      : ", so it has no winner";
    const which = count > 1 ? "The first: " : "";
    const message = `${counted(count, "candidate")} of ${quote(model)} could not be ranked${outcome}. ${which}${reason}`;
    return { code: "failed-candidates", model, message };
  });
}

function warnOfLeak({ config, plan, winners }: Evidence): VerdictWarning[] {
  const leak = winners.find(({ findings }) => findings)?.findings?.leak;
  if (!leak || leak.explained < LEAKING) return [];
  const isCategory = plan.features.some(
    ({ name, type }) => name === leak.feature && type === "text",
  );
  const grouping =
    isCategory && shufflesRows(config.validation.method)
      ? ` If you will predict for new values of it, test that with \`validation: {method: group, column: ${quote(leak.feature)}}\`.`
      : "";
  const message =
    `${quote(leak.feature)} alone explains ${figure(100 * leak.explained, 3)}% of the variance of ${quote(plan.target)}. ` +
    "If it is made from the target, or is not known when you predict, take it out of `features`." +
    grouping;
  return [{ code: "leaking-feature", model: null, message }];
}

function warnOfShuffling({ config, plan }: Evidence): VerdictWarning[] {
  const { station, time } = plan.structure ?? { time: plan.position?.time };
  const tests = [
    ...(station === undefined
      ? []
      : [
          `\`validation: {method: group, column: ${quote(station)}}\` tests new stations`,
        ]),
    ...(time === undefined
      ? []
      : [
          `\`validation: {method: time, column: ${quote(time)}}\` tests the future`,
        ]),
  ];
  if (!shufflesRows(config.validation.method) || tests.length === 0) return [];
  const alike = [
    ...(station === undefined ? [] : ["the same station"]),
    ...(time === undefined ? [] : ["nearly the same time"]),
  ];
  const message =
    `The folds are shuffled, so rows from ${alike.join(" or ")} are on both sides, ` +
    `and the scores may be too good. ${tests.join(", and ")}.`;
  return [{ code: "shuffled-folds", model: null, message }];
}

/** What is amiss with the experiment as a whole. */
export function warnOfDesign(evidence: Evidence): VerdictWarning[] {
  const { config, plan, winners } = evidence;
  const findings = winners.find((winner) => winner.findings?.fills)?.findings;
  return [
    ...warnOfLeak(evidence),
    ...warnOfRows(config.validation, plan.folds, findings ?? {}),
    ...warnOfShuffling(evidence),
  ];
}
