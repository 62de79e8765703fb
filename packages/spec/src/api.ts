import { z } from "zod";
import type { NamedColumn } from "./columns.js";
import type { ExperimentConfig, MetricName, Metrics } from "./config.js";
import type { ColumnSummary, ImportProgress, ImportReport } from "./dataset.js";
import type { FieldIssue } from "./errors.js";
import { limits } from "./limits.js";
import type { ModelTypeName, Params } from "./model-params.js";
import { name, strict } from "./parse.js";
import type { Plan } from "./plan.js";

export const API_PREFIX = "/api/v1";

/** A whole number in a query string. */
export function queryInteger(least: number, most: number) {
  return z.preprocess(
    (given) =>
      typeof given === "string" && /^-?\d+$/.test(given)
        ? Number(given)
        : given,
    z.int().min(least).max(most),
  );
}

const page = {
  limit: queryInteger(1, limits.pageSize).default(100),
  cursor: name.optional(),
};

const experimentStatus = z.enum([
  "queued",
  "running",
  "completed",
  "failed",
  "cancelled",
]);

/** How many seconds a request may wait for the work that it starts. */
export const waitQuery = strict({ wait: queryInteger(0, 300).default(10) });
export const pageQuery = strict(page);
export const experimentsQuery = strict({
  ...page,
  status: experimentStatus.optional(),
  name: name.optional(),
});
export const forecastsQuery = strict({ forecast: name.optional() });
export const modelsQuery = strict({ ...page, experiment: name.optional() });
export const leaderboardQuery = strict({ ...page, model: name.optional() });

// Rows stay unparsed here: zod would drop a column called __proto__.
export const predictBody = strict({
  rows: z.array(z.unknown()).max(limits.predictRows),
});

export type PageQuery = z.output<typeof pageQuery>;
export type ExperimentStatus = z.output<typeof experimentStatus>;

export function hasEnded(status: ExperimentStatus): boolean {
  return status !== "queued" && status !== "running";
}

export interface Page<Item> {
  items: Item[];
  nextCursor: string | null;
}

/** An RFC 9457 problem document. */
export interface Problem {
  type: string;
  title: string;
  status: number;
  detail: string;
  errors: FieldIssue[];
}

export interface DatasetView {
  id: string;
  name: string;
  status: "importing" | "ready" | "failed";
  error: string | null;
  progress: ImportProgress | null;
  rows: number | null;
  /** The size of the stored Parquet file. */
  bytes: number | null;
  warnings: string[];
  columns: ColumnSummary[];
  report: ImportReport | null;
  createdAt: string;
}

export interface Winner {
  model: string;
  type: ModelTypeName;
  params: Params;
  modelId: string;
  /** The mean and sample deviation of the experiment's metric over the folds. */
  cv: { mean: number; std: number | null };
  train: Metrics;
  /** Null when the config keeps no test rows. */
  test: Metrics | null;
}

/** What `POST /experiments/validate` answers, and what an experiment says of itself. */
export interface PlanView extends Pick<
  Plan,
  "target" | "rows" | "folds" | "work" | "warnings"
> {
  features: string[];
}

export interface ExperimentView extends PlanView {
  id: string;
  name: string;
  status: ExperimentStatus;
  error: string | null;
  dataset: string;
  metric: MetricName;
  config: ExperimentConfig;
  tasks: { total: number; completed: number; failed: number };
  /** Tasks are weighed by their estimated cost. */
  progress: { fraction: number; secondsLeft: number | null };
  winners: Winner[];
  createdAt: string;
  startedAt: string | null;
  finishedAt: string | null;
}

export type CandidateStatus = "pending" | "completed" | "failed" | "cancelled";

export interface LeaderboardItem {
  /** Null for a candidate with no finite score on some fold. */
  rank: number | null;
  model: string;
  type: ModelTypeName;
  params: Params;
  status: CandidateStatus;
  error: string | null;
  /** The experiment's metric by fold; null for a fold not yet scored. */
  folds: (number | null)[];
  /** Every metric by fold. */
  metrics: Record<MetricName, (number | null)[]>;
  mean: number | null;
  std: number | null;
  /** Null when unranked, or when one fold is too few to tell. */
  tiedWithBest: boolean | null;
  /** For kernels, by fold: the scored rows that nothing precedes, which got the training mean. */
  rowsWithoutHistory?: (number | null)[];
}

export interface FeatureView extends NamedColumn {
  /** What stands in for a missing number. */
  median?: number;
  /** The categories met in training. Null stands for a missing one. */
  categories?: (string | null)[];
}

/** What a fitted model says about its features, keyed by their names. */
export interface Explanation {
  intercept?: number;
  coefficients?: Record<string, number>;
  /** For each numeric feature, (x - offset) / scale is what a linear model was fitted to. */
  scaling?: Record<string, { offset: number; scale: number }>;
  featureImportances?: Record<string, number>;
  /** What a kernel keeps, and at how many positions. */
  readings?: number;
  sites?: number;
}

export interface ModelDescription extends Explanation {
  type: ModelTypeName;
  /** Every parameter, defaults included. */
  params: Params;
  target: string;
  /** The columns that a row to predict must have. */
  inputs: NamedColumn[];
  features: FeatureView[];
}

export interface ModelView extends ModelDescription {
  id: string;
  experiment: string;
  model: string;
  train: Metrics;
  test: Metrics | null;
  createdAt: string;
}

export interface Predictions {
  predictions: number[];
  /** Present when rows have categories that training never met. */
  warnings?: string[];
}
