import { poolScores } from "@gridfold/learn";
import {
  hasEnded,
  type ExperimentsQuery,
  type ExperimentView,
  type Interval,
  type Metrics,
  type ModelTypeName,
  type Page,
  type Params,
  type ScoredCandidate,
  type Winner,
} from "@gridfold/spec";
import type { Database } from "../database.js";
import { readEnsemble } from "../ensembles/read-ensemble.js";
import type { Prisma } from "../generated/client.js";
import { findBestModel } from "../models/best-model.js";
import { pageNewestFirst } from "../paging.js";
import { viewPlan } from "@gridfold/planning";
import { isPortfolio } from "../searches/time-budget.js";
import { warnOfWaiting } from "../trainers/offers.js";
import { readVerdict } from "./read-verdict.js";
import {
  decodeExperiment,
  type StoredExperiment,
} from "./stored-experiment.js";
import { estimateProgress } from "./time-left.js";

type BestRow = Omit<ScoredCandidate, "model"> & { entry: number };

async function readBest(
  db: Database,
  id: string,
): Promise<BestRow | undefined> {
  const [best] = await db.$queryRaw<BestRow[]>`
    SELECT entry, type, params, mean, std FROM candidates
    WHERE experiment_id = ${id} AND loss IS NOT NULL ORDER BY loss, index LIMIT 1`;
  return best;
}

interface WinnerRow {
  id: string;
  entry: number;
  type: ModelTypeName;
  params: Params;
  mean: number;
  std: number | null;
  folds: number[];
  train: Metrics;
  test: Metrics | null;
  testInterval: Interval | null;
  scores: Metrics[] | null;
  variance: number | null;
}

async function readWinners(
  db: Database,
  { id, config, plan }: StoredExperiment,
): Promise<Winner[]> {
  const rows = await db.$queryRaw<WinnerRow[]>`
    SELECT m.id, m.entry, c.type, c.params, c.mean, c.std, c.folds, m.train, m.test,
           m.findings -> 'intervals' -> ${config.metric}::text AS "testInterval",
           m.findings -> 'scoredVariance' AS variance, (
      SELECT json_agg(metrics ORDER BY fold) FROM fold_scores s
      WHERE s.experiment_id = m.experiment_id AND s.candidate_index = m.candidate_index
    ) AS scores
    FROM models m
    JOIN candidates c ON c.experiment_id = m.experiment_id AND c.index = m.candidate_index
    WHERE m.experiment_id = ${id} AND NOT m.on_all_rows ORDER BY m.entry`;
  return rows.map(
    ({
      id: modelId,
      entry,
      type,
      params,
      mean,
      std,
      folds,
      train,
      test,
      testInterval,
      scores,
      variance,
    }) => ({
      model: config.models[entry]?.name ?? type,
      type,
      params,
      modelId,
      cv: { mean, std, folds },
      pooled: poolScores(scores ?? [], plan.folds, variance),
      train,
      test,
      testInterval,
    }),
  );
}

/** What happened on the way that another run might not repeat. */
function runWarnings(experiment: StoredExperiment): string[] {
  const { config, engine, ranOutOfTime } = experiment;
  const warnings: string[] = [];
  if (ranOutOfTime) {
    const outcome = isPortfolio(experiment)
      ? "The ensemble is made of the members that had finished."
      : "Each winner is the best of what had finished.";
    warnings.push(
      `The time budget of ${config.search.maxSeconds} s ran out. ${outcome}`,
    );
  }
  if (engine === null) {
    warnings.push(
      "Gridfold's engine was upgraded in the middle of this experiment, so its scores may be from two versions.",
    );
  }
  return warnings;
}

export async function viewExperiment(
  db: Database,
  experiment: StoredExperiment,
): Promise<ExperimentView> {
  const { id, name, status, error, config, plan } = experiment;
  const running = hasEnded(status)
    ? []
    : await db.$queryRaw<{ cost: number; elapsedMs: number }[]>`
        SELECT cost, extract(epoch FROM now() - started_at)::float8 * 1000 AS "elapsedMs"
        FROM tasks WHERE experiment_id = ${id} AND status = 'running'`;
  const best = await readBest(db, id);
  const bestModel = hasEnded(status) ? await findBestModel(db, id) : undefined;
  const dataset = await db.dataset.findUnique({
    where: { id: experiment.datasetId },
    select: { name: true },
  });
  return {
    id,
    name,
    status,
    error,
    dataset: experiment.datasetId,
    datasetName:
      config.dataset === experiment.datasetId
        ? (dataset?.name ?? "")
        : config.dataset,
    reused: {
      candidates: experiment.reusedCandidates,
      winners: experiment.reusedWinners,
    },
    best: best
      ? {
          model: config.models[best.entry]?.name ?? best.type,
          type: best.type,
          params: best.params,
          mean: best.mean,
          std: best.std,
        }
      : null,
    bestModelId: bestModel?.id ?? null,
    ensemble: await readEnsemble(db, experiment),
    verdict: await readVerdict(db, experiment),
    tasks: {
      total: experiment.tasksTotal,
      completed: experiment.tasksCompleted,
      failed: experiment.tasksFailed,
    },
    progress: estimateProgress(experiment, running),
    winners: await readWinners(db, experiment),
    ...viewPlan(experiment),
    warnings: [
      ...plan.warnings,
      ...runWarnings(experiment),
      ...(hasEnded(status) ? [] : await warnOfWaiting(db, experiment)),
    ],
    config,
    createdAt: experiment.createdAt.toISOString(),
    startedAt: experiment.startedAt?.toISOString() ?? null,
    finishedAt: experiment.finishedAt?.toISOString() ?? null,
  };
}

function mentions(text: string): Prisma.ExperimentWhereInput {
  // Prisma passes LIKE's wildcards on.
  const literal = text.replace(/[\\%_]/g, "\\$&");
  const like = { contains: literal, mode: "insensitive" } as const;
  return {
    OR: [
      { name: like },
      { id: like },
      { dataset: { names: { some: { name: like } } } },
      {
        config: {
          path: ["target"],
          string_contains: literal,
          mode: "insensitive",
        },
      },
    ],
  };
}

export async function listExperiments(
  db: Database,
  query: ExperimentsQuery,
): Promise<Page<ExperimentView>> {
  const page = await pageNewestFirst(query, (args) =>
    db.experiment.findMany({
      ...args,
      where: {
        ...args.where,
        status: query.status,
        name: query.name,
        datasetId: query.dataset,
        AND: query.search === undefined ? [] : mentions(query.search),
      },
    }),
  );
  const items: ExperimentView[] = [];
  for (const row of page.items) {
    items.push(await viewExperiment(db, decodeExperiment(row)));
  }
  return { ...page, items };
}
