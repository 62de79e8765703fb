import { summarize } from "@gridfold/learn";
import type {
  CandidateStatus,
  LeaderboardItem,
  ModelView,
  Params,
  Winner,
} from "@gridfold/spec";
import { paramsText } from "../output/params.js";
import { digestOf } from "./fit-text.js";
import type { Results } from "./results.js";
import type { RunContent } from "./wanted-run.js";

const STATUSES: Record<CandidateStatus, RunContent["status"]> = {
  completed: "FINISHED",
  failed: "FAILED",
  pruned: "KILLED",
  cancelled: "KILLED",
  pending: "KILLED",
};

export function prefixed<Value>(
  prefix: string,
  values: Record<string, Value> | null | undefined,
): Record<string, Value> {
  return Object.fromEntries(
    Object.entries(values ?? {}).map(([key, value]) => [prefix + key, value]),
  );
}

/** The same for a winner and for its row of the leaderboard, whatever the order of their parameters. */
export function candidateKey(candidate: {
  model: string;
  params: Params;
}): string {
  const { model, params } = candidate;
  const names = Object.keys(params).sort((a, b) => (a < b ? -1 : 1));
  return digestOf([model, names.map((name) => [name, params[name]])]);
}

/** Each metric's mean and deviation over the folds, and a winner's scores after its refit. */
export function scoresOf(
  item: LeaderboardItem,
  winner: Winner | undefined,
): RunContent["figures"] {
  const scores: RunContent["figures"] = {};
  for (const [metric, folds] of Object.entries(item.metrics)) {
    if (!folds || folds.includes(null)) continue;
    const { mean, std } = summarize(folds.map(Number));
    if (!Number.isFinite(mean)) continue;
    scores[`cv_${metric}`] = mean;
    scores[`cv_${metric}_std`] = std;
  }
  return {
    ...scores,
    ...prefixed("train_", winner?.train),
    ...prefixed("test_", winner?.test),
  };
}

function reasonOf({ status, error, share }: LeaderboardItem) {
  if (error !== null || status === "completed") return error ?? undefined;
  if (status !== "pruned") {
    return "It was stopped before it had all its scores.";
  }
  const percent = Number((100 * (share ?? 1)).toPrecision(3));
  return `Halving dropped it after a round with ${percent}% of the full budget. Its scores are from that round.`;
}

function candidateRun(
  results: Results,
  item: LeaderboardItem,
  place: number,
  winner: Winner | undefined,
): RunContent {
  const { experiment } = results;
  const { model, params, status, fitMs } = item;
  const models: ModelView[] = results.models.filter(
    ({ id, refittedFrom }) => winner?.modelId === (refittedFrom ?? id),
  );
  const entry = experiment.config.models.find(({ name }) => name === model);
  const trainer = experiment.trainers?.find(
    ({ name }) => name === entry?.trainer,
  );
  const setting = paramsText(experiment, model, params);
  return {
    identity: [candidateKey(item), status, models.map(({ id }) => id)],
    name: setting === "defaults" ? model : `${model} ${setting}`,
    status: STATUSES[status],
    // MLflow lists the latest first, so a millisecond for each place makes that the leaderboard's order.
    startTime: Date.parse(experiment.createdAt) - place - 1,
    durationMs: fitMs ?? 0,
    params,
    tags: {
      model,
      type: item.type,
      trainer: entry?.trainer,
      trainer_version: trainer?.version,
      trainer_library: trainer?.library || undefined,
      status,
      reason: reasonOf(item),
      tied_with_best: item.tiedWithBest ?? undefined,
      winner: winner && true,
      best: models.some(({ id }) => id === experiment.bestModelId) || undefined,
      model_id: winner?.modelId,
    },
    figures: { rank: item.rank, share: item.share, ...scoresOf(item, winner) },
    series: prefixed("fold_", item.metrics),
    files: models.map((each) => results.modelFiles(each)),
  };
}

export function candidateRuns(results: Results): RunContent[] {
  const winners = new Map(
    results.experiment.winners.map((each) => [candidateKey(each), each]),
  );
  // A search may try one setting twice. The first on the leaderboard is then the winner.
  const counts = new Map<string, number>();
  return results.leaderboard.map((item, place) => {
    const key = candidateKey(item);
    const earlier = counts.get(key) ?? 0;
    counts.set(key, earlier + 1);
    const winner = earlier === 0 ? winners.get(key) : undefined;
    const run = candidateRun(results, item, place, winner);
    return { ...run, identity: [run.identity, earlier] };
  });
}
