import { asLoss, counted, METRICS, quote, type Verdict } from "@gridfold/spec";
import { isEnsemble } from "../study/entries.js";
import { baselineTitle, beatsBaseline } from "./baseline.js";
import { figure, type Evidence, type RankedCandidate } from "./evidence.js";

/** With fewer folds than this, and no rows to compare, a tie says more about the folds than about the models. */
const ENOUGH_FOLDS = 5;

/** A score this small beside the baseline's is only rounding. */
const ROUNDING = 1e-12;

type Facts = Pick<Verdict, "best" | "runnerUp" | "tied" | "baseline">;
type RunnerUp = NonNullable<Facts["runnerUp"]>;

function isBehind({ config }: Evidence, { best, runnerUp }: Facts): boolean {
  return (
    runnerUp !== null && asLoss(config.metric, best.mean - runnerUp.mean) > 0
  );
}

function describeBest(
  evidence: Evidence,
  candidate: RankedCandidate,
  facts: Facts,
): string {
  const { best, runnerUp, baseline } = facts;
  const isRounding =
    Math.abs(best.mean) < ROUNDING * Math.abs(baseline?.mean ?? 0);
  const score = `${METRICS[evidence.config.metric].title} ${figure(isRounding ? 0 : best.mean)}`;
  const name = quote(best.model);
  if (!beatsBaseline(evidence, candidate)) {
    return `No model is clearly better than ${baselineTitle(evidence)}: the best, ${name}, has ${score} against ${figure(baseline?.mean ?? NaN)}.`;
  }
  const leads = runnerUp?.gap === "real" ? "wins with" : "leads with";
  const verb = runnerUp && !isBehind(evidence, facts) ? leads : "reaches";
  const plain = baseline?.mean ?? null;
  return `${name} ${verb} ${score}${plain === null ? "" : `, against ${figure(plain)} for ${baselineTitle(evidence)}`}.`;
}

/** If there are only a few folds to go by, the sentence that they cannot tell `what`. */
function blameFolds({ config, plan, candidates }: Evidence, what: string) {
  const { length } = plan.folds;
  if (length >= ENOUGH_FOLDS || candidates[0].influences?.some(Boolean)) {
    return undefined;
  }
  if (length === 1) return `One fold is too few to tell ${what}.`;
  const { method } = config.validation;
  const repeats =
    method === "time" || method === "column" ? "" : " or `validation.repeats`";
  return `${length} folds are too few to tell ${what}: use more folds${repeats}.`;
}

/** For an experiment of one entry. */
function describeField(evidence: Evidence, { tied }: Facts): string {
  const count = evidence.candidates.length - 1;
  if (count === 0) return "";
  const others = `its ${counted(count, "other candidate")}`;
  if (tied === 0) return `It is clearly ahead of ${others}.`;
  const some = tied === count ? "any" : tied?.toLocaleString("en-US");
  const which =
    some === undefined
      ? others
      : count === 1
        ? "the other candidate"
        : `${some} of ${others}`;
  return (
    blameFolds(evidence, `it from ${which}`) ??
    `The folds cannot tell it from ${which}.`
  );
}

/** Completes "The lead ...". */
function judge({ gap, difference }: RunnerUp): string {
  if (gap === "negligible") return "is too small to matter";
  if (difference === null) return "could be chance";
  const { mean, low, high } = difference;
  const ends = mean < 0 ? [-high, -low] : [low, high];
  const interval = `95% interval ${ends.map((end) => figure(end, 2)).join(" to ")}`;
  return `${gap === "real" ? "is real" : "could be chance"} (${interval})`;
}

function describeGap(evidence: Evidence, facts: Facts): string {
  const { best, runnerUp } = facts;
  if (!runnerUp) return describeField(evidence, facts);
  const name = quote(runnerUp.model);
  if (runnerUp.mean === best.mean) return `${name} has exactly the same score.`;
  const size = figure(Math.abs(runnerUp.mean - best.mean), 2);
  const rival = isEnsemble(best) ? `the best single model, ${name},` : name;
  if (isBehind(evidence, facts)) {
    return `On the folds it trails ${rival} by ${size}, which ${judge(runnerUp)}. No model of ${name} alone was saved.`;
  }
  const lead = `lead of ${size} over ${rival}`;
  const blame =
    runnerUp.gap === "real"
      ? undefined
      : blameFolds(evidence, `whether its ${lead} is real`);
  return blame ?? `Its ${lead} ${judge(runnerUp)}.`;
}

/** Which model wins, and whether the gap is real. */
export function summarizeVerdict(
  evidence: Evidence,
  best: RankedCandidate,
  facts: Facts,
): string {
  return `${describeBest(evidence, best, facts)} ${describeGap(evidence, facts)}`.trim();
}
