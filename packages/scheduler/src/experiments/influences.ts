import type { FoldScore, Comparable } from "@gridfold/learn";
import type { MetricName, Metrics } from "@gridfold/spec";
import type { Database } from "../database.js";
import { Prisma } from "../generated/client.js";
import type { StoredExperiment } from "./stored-experiment.js";

export type StoredMetrics = Metrics &
  Partial<Record<`influence:${MetricName}`, string | null>>;

/** Where a metric's influence is among a fold's stored metrics. With a key each, the cache can mix metrics. */
export function influenceKey(metric: MetricName) {
  return `influence:${metric}` as const;
}

export function storeInfluences(influences: FoldScore["influences"]) {
  return Object.fromEntries(
    Object.entries(influences).map(([metric, packed]) => [
      influenceKey(metric as MetricName),
      packed,
    ]),
  );
}

/** The keys that a stored fold score has for these metrics. */
export function storedKeysOf(metrics: MetricName[]): string[] {
  return [...metrics, ...metrics.map(influenceKey)];
}

/** An expression for the influences, by fold, of the candidate that a query calls `c`. */
export function influencesSql({ id, config }: StoredExperiment): Prisma.Sql {
  return Prisma.sql`(
    SELECT json_agg(metrics -> ${influenceKey(config.metric)}::text ORDER BY fold) FROM fold_scores
    WHERE experiment_id = ${id} AND candidate_index = c.index)`;
}

/** What it takes to compare the best `limit` candidates, or all that are ranked. Best first. */
export function readScores(
  db: Database,
  experiment: StoredExperiment,
  limit: number | null = null,
): Promise<(Comparable & { index: number })[]> {
  return db.$queryRaw`
    SELECT index, folds, ${influencesSql(experiment)} AS influences FROM candidates c
    WHERE experiment_id = ${experiment.id} AND loss IS NOT NULL ORDER BY loss, index LIMIT ${limit}::int`;
}
