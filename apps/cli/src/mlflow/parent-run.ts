import type { ExperimentView } from "@gridfold/spec";
import { candidateKey, prefixed, scoresOf } from "./candidate-runs.js";
import type { Results } from "./results.js";
import type { RunContent } from "./wanted-run.js";

const STATUSES = { completed: "FINISHED", failed: "FAILED" } as const;

/** `{search: {method}}` gives `search.method`. A list stays one value. */
function flatten(path: string, value: unknown): [string, unknown][] {
  if (typeof value !== "object" || value === null || Array.isArray(value)) {
    return [[path, value]];
  }
  return Object.entries(value).flatMap(([key, inner]) =>
    flatten(`${path}.${key}`, inner),
  );
}

function paramsOf({ config, features, rows }: ExperimentView) {
  const models = config.models.map(({ name }) => name);
  return Object.fromEntries([
    ...flatten("config", { ...config, features, models }),
    ...flatten("rows", { train: rows.train, test: rows.test }),
  ]);
}

function bestScores({ experiment, leaderboard }: Results) {
  const best = experiment.verdict?.best ?? experiment.best;
  if (!best) return {};
  const key = candidateKey(best);
  const item = leaderboard.find((each) => candidateKey(each) === key);
  const winner = experiment.winners.find((each) => candidateKey(each) === key);
  return prefixed("best_", item && scoresOf(item, winner));
}

export function parentRun(results: Results): RunContent {
  const { experiment, leaderboard } = results;
  const { status, error, verdict, metric, createdAt, finishedAt } = experiment;
  const warnings = verdict?.warnings.map(({ message }) => message) ?? [];
  const startTime = Date.parse(createdAt);
  return {
    identity: "parent",
    name: experiment.name,
    description: [error ?? [], verdict?.summary ?? [], warnings]
      .flat()
      .join("\n\n"),
    status:
      status === "completed" || status === "failed"
        ? STATUSES[status]
        : "KILLED",
    startTime,
    durationMs: Date.parse(finishedAt ?? createdAt) - startTime,
    params: paramsOf(experiment),
    tags: {
      status,
      reason: error ?? undefined,
      dataset: experiment.datasetName,
      verdict: verdict?.summary,
      best_model: verdict?.best.model,
      best_params: verdict?.best.params,
      best_model_id: experiment.bestModelId ?? undefined,
    },
    figures: {
      candidates: leaderboard.length,
      ...bestScores(results),
      [`expected_${metric}`]: verdict?.expected?.score,
      [`baseline_${metric}`]: verdict?.baseline?.mean,
    },
    series: {},
    files: [results.experimentFiles],
  };
}
