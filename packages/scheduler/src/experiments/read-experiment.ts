import {
  hasEnded,
  type ExperimentConfig,
  type ExperimentsQuery,
  type ExperimentView,
  type Metrics,
  type ModelTypeName,
  type Page,
  type Params,
  type Plan,
  type ScoredCandidate,
  type Winner,
} from "@gridfold/spec";
import { fromJson, type Database, type Transaction } from "../database.js";
import type { Experiment, Prisma } from "../generated/client.js";
import { pageNewestFirst } from "../paging.js";
import { viewPlan } from "../planning/plan-experiment.js";
import { noSuchExperiment } from "./lock-experiment.js";
import { estimateProgress } from "./time-left.js";

export type StoredExperiment = Omit<Experiment, "config" | "plan"> & {
  config: ExperimentConfig;
  plan: Plan;
};

function decode(row: Experiment): StoredExperiment {
  return { ...row, config: fromJson(row.config), plan: fromJson(row.plan) };
}

export async function findExperiment(
  db: Transaction,
  id: string,
): Promise<StoredExperiment> {
  const row = await db.experiment.findUnique({ where: { id } });
  if (!row) throw noSuchExperiment(id);
  return decode(row);
}

type BestRow = Omit<ScoredCandidate, "model"> & {
  entry: number;
  folds: number[];
};

export async function readBest(
  db: Database,
  id: string,
): Promise<BestRow | undefined> {
  const [best] = await db.$queryRaw<BestRow[]>`
    SELECT entry, type, params, mean, std, folds FROM candidates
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
}

async function readWinners(
  db: Database,
  { id, config }: StoredExperiment,
): Promise<Winner[]> {
  const rows = await db.$queryRaw<WinnerRow[]>`
    SELECT m.id, m.entry, c.type, c.params, c.mean, c.std, c.folds, m.train, m.test
    FROM models m
    JOIN candidates c ON c.experiment_id = m.experiment_id AND c.index = m.candidate_index
    WHERE m.experiment_id = ${id} ORDER BY m.entry`;
  return rows.map(
    ({ id: modelId, entry, type, params, mean, std, folds, train, test }) => ({
      model: config.models[entry]?.name ?? type,
      type,
      params,
      modelId,
      cv: { mean, std, folds },
      testInterval: null,
      train,
      test,
    }),
  );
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
    reused: { candidates: 0, winners: 0 },
    best: best
      ? {
          model: config.models[best.entry]?.name ?? best.type,
          type: best.type,
          params: best.params,
          mean: best.mean,
          std: best.std,
        }
      : null,
    verdict: null,
    metric: config.metric,
    tasks: {
      total: experiment.tasksTotal,
      completed: experiment.tasksCompleted,
      failed: experiment.tasksFailed,
    },
    progress: estimateProgress(experiment, running),
    winners: await readWinners(db, experiment),
    ...viewPlan(plan),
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
    items.push(await viewExperiment(db, decode(row)));
  }
  return { ...page, items };
}
