import {
  asLoss,
  formatDuration,
  traitsOf,
  type ExperimentView,
  type Gap,
  type Verdict,
} from "@gridfold/spec";

export function durationOf({
  startedAt,
  finishedAt,
}: ExperimentView): string | undefined {
  if (startedAt === null || finishedAt === null) return undefined;
  return formatDuration(Date.parse(finishedAt) - Date.parse(startedAt));
}

/** In the end that is the best with a model, which an ensemble's member may lack. */
export function bestOf({ verdict, best }: ExperimentView) {
  return verdict?.best ?? best;
}

type Badge = [words: string, tone: string];

const GAPS = {
  real: ["Clear winner", "good"],
  negligible: ["Practically equal", "active"],
  unclear: ["Too close to call", "active"],
} satisfies Record<Gap, Badge>;

/** An ensemble is the one to use even in a tie, so there is no call to make. */
const ENSEMBLE_GAPS = {
  real: ["Beats its best member", "good"],
  negligible: ["Practically equals its best member", "active"],
  unclear: ["Tied with its best member", "active"],
} satisfies Record<Gap, Badge>;

export function beatsNoBaseline({ best, warnings }: Verdict): boolean {
  return warnings.some(
    ({ code, model }) =>
      code === "no-better-than-baseline" &&
      (model ?? best.model) === best.model,
  );
}

function describeGap({
  verdict,
  status,
  work,
  metric,
}: ExperimentView): Badge | undefined {
  if (!verdict) return undefined;
  const { best, runnerUp, tied } = verdict;
  if (status !== "completed") return ["Partial results", ""];
  if (beatsNoBaseline(verdict)) {
    return ["No better than the baseline", "caution"];
  }
  if (work.candidates === 1) return ["One candidate only", ""];
  if (runnerUp?.gap) {
    const isBehind = asLoss(metric, best.mean - runnerUp.mean) > 0;
    if (isBehind && runnerUp.gap === "real") {
      return ["Behind its best member", "caution"];
    }
    const badges = traitsOf(best.type).combinesWinners ? ENSEMBLE_GAPS : GAPS;
    return badges[runnerUp.gap];
  }
  if (tied === null) return ["Too few folds to tell", ""];
  // With several models the question is which of them, and with one, which of its candidates.
  return (runnerUp ? runnerUp.tiedWithBest : tied > 0)
    ? GAPS.unclear
    : GAPS.real;
}

/** Whether the gap is real, in a few words. */
export function GapBadge({ experiment }: { experiment: ExperimentView }) {
  const [words, tone] = describeGap(experiment) ?? [];
  return words && <span className={`badge ${tone}`}>{words}</span>;
}
