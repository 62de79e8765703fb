import {
  counted,
  METRICS,
  quote,
  shufflesRows,
  type VerdictWarning,
} from "@gridfold/spec";
import { modelType } from "../models/registry.js";
import { baselineOf, baselineTitle, beatsBaseline } from "./baseline.js";
import {
  figure,
  winnerOf,
  type Evidence,
  type RankedCandidate,
} from "./evidence.js";
import { warnOfRows } from "./row-warnings.js";

const LEAKING = 0.95;

/** For one entry's best candidate. */
export function warnOfBaseline(
  evidence: Evidence,
  best: RankedCandidate,
): VerdictWarning[] {
  if (beatsBaseline(evidence, best)) return [];
  const { config, plan, candidates } = evidence;
  const model = config.models[best.entry].name;
  const [first] = candidates;
  const features = "The features may say little about the target";
  // If another entry learned something, the features are not to blame.
  const cause = beatsBaseline(evidence, first)
    ? `${quote(config.models[first.entry].name)} is, so this type or its parameters do not suit the data`
    : `${features}${plan.auto ? "" : ", or its parameters may not suit the data"}`;
  const message =
    `${quote(model)} is not clearly better than ${baselineTitle(evidence)}: ${METRICS[config.metric].title} ` +
    `${figure(best.mean)} against ${figure(baselineOf(evidence)?.mean ?? NaN)}. ${cause}.`;
  return [{ code: "no-better-than-baseline", model, message }];
}

/** For one entry's best candidate. */
export function warnOfPenalty(
  evidence: Evidence,
  best: RankedCandidate,
): VerdictWarning[] {
  const description = winnerOf(evidence, best)?.description;
  const { regParam, elasticNetParam } = best.params;
  const hasLasso = Number(regParam) * Number(elasticNetParam) > 0;
  if (!description || !hasLasso) return [];
  const coefficients = (description.byClass ?? [description]).flatMap((each) =>
    Object.values(each.coefficients ?? {}),
  );
  if (coefficients.length === 0 || coefficients.some((value) => value !== 0)) {
    return [];
  }
  const model = evidence.config.models[best.entry].name;
  const message =
    `The penalty of ${quote(model)} set every coefficient to 0, so it predicts the same for every row. ` +
    `Try a regParam below ${Number(regParam)}, or a smaller elasticNetParam.`;
  return [{ code: "all-coefficients-zero", model, message }];
}

/** For one entry's candidates, best first. A loser counts too, since it may have lost for this reason. */
export function warnOfConvergence(
  evidence: Evidence,
  ranked: RankedCandidate[],
): VerdictWarning[] {
  const [best, ...others] = ranked;
  const winner = winnerOf(evidence, best);
  const losers = others.filter(({ unconverged }) => unconverged).length;
  const hitsBest =
    best.unconverged === true || winner?.findings?.unconverged === true;
  if (!hitsBest && losers === 0) return [];
  const model = evidence.config.models[best.entry].name;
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
