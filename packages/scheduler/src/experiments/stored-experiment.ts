import {
  foldMetrics,
  problemOf,
  upgradeConfig,
  type ExperimentConfig,
  type MetricName,
  type Plan,
} from "@gridfold/spec";
import { fromJson, type Transaction } from "../database.js";
import type { Experiment } from "../generated/client.js";
import type { Services } from "../services.js";
import { noSuchExperiment } from "./lock-experiment.js";

export type StoredExperiment = Omit<Experiment, "config" | "plan"> & {
  config: ExperimentConfig;
  plan: Plan;
};

export function decodeExperiment(row: Experiment): StoredExperiment {
  const plan = fromJson<Plan>(row.plan);
  // Engine 1 did not sign its plans, and their shapes lack the problem.
  const shape = plan.shape && { ...plan.shape, problem: problemOf(plan) };
  return {
    ...row,
    config: upgradeConfig(row.config),
    plan: { engine: 1, ...plan, shape },
  };
}

/** The metrics that this engine gives each of an experiment's folds. */
export function foldMetricsOf({
  config,
  plan,
}: StoredExperiment): MetricName[] {
  return foldMetrics(problemOf(plan).kind, config.metric);
}

export async function findExperiment(
  db: Transaction,
  id: string,
): Promise<StoredExperiment> {
  const row = await db.experiment.findUnique({ where: { id } });
  if (!row) throw noSuchExperiment(id);
  return decodeExperiment(row);
}

/** Cheap enough to ask a hundred times a second. */
export async function isUnderWay(
  { pool }: Services,
  id: string,
): Promise<boolean> {
  const sql =
    "SELECT FROM experiments WHERE id = $1 AND status IN ('queued', 'running')";
  return (await pool.query(sql, [id])).rowCount === 1;
}
