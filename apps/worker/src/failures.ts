import type { ClaimedTask, TaskResult } from "@gridfold/scheduler";

/** A task may have thousands of candidates. */
const MOST_SHOWN = 20;

/** For its job's log: the candidates that failed in a task which itself went well. */
export function describeFailures(
  { candidates }: ClaimedTask,
  result: TaskResult,
): string[] {
  const scores = result.kind === "score" ? result.scores : [];
  return scores
    .filter(({ metrics }) => metrics.failure !== undefined)
    .slice(0, MOST_SHOWN)
    .flatMap(({ candidate, fold, metrics }) => {
      const { params } =
        candidates.find(({ index }) => index === candidate) ?? {};
      const said = `${JSON.stringify(params)} failed on fold ${fold + 1}. ${metrics.failure}`;
      return said.split("\n");
    });
}
