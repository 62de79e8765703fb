import {
  hasEnded,
  type ExperimentConfig,
  type ExperimentStatus,
  type ExperimentView,
  type Metrics,
  type ModelTypeName,
  type Page,
  type PageQuery,
  type Params,
  type Plan,
  type Winner,
} from "@gridfold/spec";
import { fromJson, type Database } from "../database.js";
import type { Experiment } from "../generated/client.js";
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
  db: Database,
  id: string,
): Promise<StoredExperiment> {
  const row = await db.experiment.findUnique({ where: { id } });
  if (!row) throw noSuchExperiment(id);
  return decode(row);
}

interface WinnerRow {
  id: string;
  entry: number;
  type: ModelTypeName;
  params: Params;
  mean: number;
  std: number | null;
  train: Metrics;
  test: Metrics | null;
}

async function readWinners(
  db: Database,
  { id, config }: StoredExperiment,
): Promise<Winner[]> {
  const rows = await db.$queryRaw<WinnerRow[]>`
    SELECT m.id, m.entry, c.type, c.params, c.mean, c.std, m.train, m.test
    FROM models m
    JOIN candidates c ON c.experiment_id = m.experiment_id AND c.index = m.candidate_index
    WHERE m.experiment_id = ${id} ORDER BY m.entry`;
  return rows.map(
    ({ id: modelId, entry, type, params, mean, std, train, test }) => ({
      model: config.models[entry]?.name ?? type,
      type,
      params,
      modelId,
      cv: { mean, std, folds: [] },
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
  return {
    id,
    name,
    status,
    error,
    dataset: experiment.datasetId,
    datasetName: config.dataset,
    reused: { candidates: 0, winners: 0 },
    best: null,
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

export async function listExperiments(
  db: Database,
  query: PageQuery & { status?: ExperimentStatus; name?: string },
): Promise<Page<ExperimentView>> {
  const page = await pageNewestFirst(query, (args) =>
    db.experiment.findMany({
      ...args,
      where: { ...args.where, status: query.status, name: query.name },
    }),
  );
  const items: ExperimentView[] = [];
  for (const row of page.items) {
    items.push(await viewExperiment(db, decode(row)));
  }
  return { ...page, items };
}
