import { counted, METRICS, quote, type Verdict } from "@gridfold/spec";
import { figure, type Evidence } from "./evidence.js";
import { baselineTitle, beatsBaseline } from "./warnings.js";

/** With fewer folds than this, a tie says more about the folds than about the models. */
const ENOUGH_FOLDS = 5;

/** A score this small beside the baseline's is only rounding. */
const ROUNDING = 1e-12;

type Facts = Pick<Verdict, "best" | "runnerUp" | "tied" | "baseline">;

function describeBest(
  evidence: Evidence,
  { best, runnerUp, baseline }: Facts,
): string {
  const isRounding =
    Math.abs(best.mean) < ROUNDING * Math.abs(baseline?.mean ?? 0);
  const score = `${METRICS[evidence.config.metric].title} ${figure(isRounding ? 0 : best.mean)}`;
  const isUseful = beatsBaseline(evidence, evidence.candidates[0], baseline);
  const name = quote(best.model);
  if (!isUseful) {
    return `No model is clearly better than ${baselineTitle(evidence)}: the best, ${name}, has ${score} against ${figure(baseline?.mean ?? NaN)}.`;
  }
  const verb =
    runnerUp?.tiedWithBest === false
      ? "wins with"
      : runnerUp
        ? "leads with"
        : "reaches";
  const plain = baseline?.mean ?? null;
  return `${name} ${verb} ${score}${plain === null ? "" : `, against ${figure(plain)} for ${baselineTitle(evidence)}`}.`;
}

function describeGap(
  { config, plan, candidates }: Evidence,
  { best, runnerUp, tied }: Facts,
): string {
  if (candidates.length === 1) return "";
  const folds = plan.folds.length;
  const { method } = config.validation;
  const more =
    method === "time" || method === "column"
      ? "more folds"
      : "more folds or `validation.repeats`";
  if (!runnerUp) {
    const others = counted(candidates.length - 1, "other candidate");
    if (tied === null) {
      return `One fold is too few to tell it from its ${others}.`;
    }
    if (tied === 0) return `It is clearly ahead of its ${others}.`;
    const which =
      candidates.length === 2
        ? "the other candidate"
        : `${tied === candidates.length - 1 ? "any" : tied.toLocaleString("en-US")} of its ${others}`;
    return folds < ENOUGH_FOLDS
      ? `${folds} folds are too few to tell it from ${which}: use ${more}.`
      : `The folds cannot tell it from ${which}.`;
  }

  const rival = quote(runnerUp.model);
  if (runnerUp.mean === best.mean) {
    return `${rival} has exactly the same score.`;
  }
  const lead = `lead of ${figure(Math.abs(runnerUp.mean - best.mean), 2)} over ${rival}`;
  if (runnerUp.difference === null) {
    return `One fold is too few to tell whether its ${lead} is real.`;
  }
  if (!runnerUp.tiedWithBest) {
    const { low, high } = runnerUp.difference;
    const ends = [Math.abs(low), Math.abs(high)].sort((a, b) => a - b);
    return `Its ${lead} is real (95% interval ${ends.map((end) => figure(end, 2)).join(" to ")}).`;
  }
  return folds < ENOUGH_FOLDS
    ? `${folds} folds are too few to tell whether its ${lead} is real: use ${more}.`
    : `Its ${lead} could be chance: the folds cannot tell them apart.`;
}

/** Which model wins, and whether the gap is real. */
export function summarizeVerdict(evidence: Evidence, facts: Facts): string {
  return `${describeBest(evidence, facts)} ${describeGap(evidence, facts)}`.trim();
}
