import { formatDuration, type ExperimentView } from "@gridfold/spec";

export function durationOf({
  startedAt,
  finishedAt,
}: ExperimentView): string | undefined {
  if (startedAt === null || finishedAt === null) return undefined;
  return formatDuration(Date.parse(finishedAt) - Date.parse(startedAt));
}

function describeGap({
  verdict,
  status,
  work,
}: ExperimentView): [words: string, tone: string] | undefined {
  if (!verdict) return undefined;
  const { best, runnerUp, tied, warnings } = verdict;
  if (status !== "completed") return ["Partial results", ""];
  if (
    warnings.some(
      ({ code, model }) =>
        code === "no-better-than-baseline" &&
        (model ?? best.model) === best.model,
    )
  ) {
    return ["No better than the baseline", "caution"];
  }
  if (work.candidates === 1) return ["One candidate only", ""];
  if (tied === null) return ["Too few folds to tell", ""];
  // With several models the question is which of them, and with one, which of its candidates.
  return (runnerUp ? runnerUp.tiedWithBest : tied > 0)
    ? ["Too close to call", "active"]
    : ["Clear winner", "good"];
}

/** Whether the gap is real, in a few words. */
export function GapBadge({ experiment }: { experiment: ExperimentView }) {
  const [words, tone] = describeGap(experiment) ?? [];
  return words && <span className={`badge ${tone}`}>{words}</span>;
}
