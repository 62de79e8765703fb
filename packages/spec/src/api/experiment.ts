import { z } from "zod";
import { configView } from "../config.js";
import { byMetric, metrics } from "../metrics.js";
import { modelTypeName } from "../model-params.js";
import { params, paramValue } from "../params/values.js";
import { planView } from "../plan.js";
import { difference, interval, pooled, scoredCandidate } from "./scores.js";
import { CANDIDATE_STATUSES, EXPERIMENT_STATUSES } from "./statuses.js";
import { verdict } from "./verdict.js";

export const experimentStatus = z.enum(EXPERIMENT_STATUSES);

const winner = z.object({
  model: z.string(),
  type: modelTypeName,
  params,
  modelId: z.string(),
  cv: z
    .object({
      mean: z.number(),
      std: z.number().nullable(),
      folds: z.array(z.number()),
    })
    .describe("The experiment's metric over the folds."),
  pooled: pooled.nullable(),
  train: metrics,
  test: metrics.nullable().describe("Null when the config keeps no test rows."),
  testInterval: interval
    .nullable()
    .describe(
      "A 95% bootstrap interval of the test rows' score in that metric.",
    ),
});
export type Winner = z.output<typeof winner>;

const predictionCost = z.object({
  microsecondsPerRow: z
    .number()
    .describe("Measured on one thread of a worker, in a batch."),
  bytes: z.int().describe("The size of the model's file."),
});
export type PredictionCost = z.output<typeof predictionCost>;

const ensembleView = z.object({
  modelId: z.string(),
  members: z
    .array(scoredCandidate.extend({ weight: z.number() }))
    .describe("All that were weighed, heaviest first. Some may have got 0."),
  cost: predictionCost,
  bestMember: z
    .object({ model: z.string(), mean: z.number(), cost: predictionCost })
    .describe("The member with the best score of its own."),
});
export type EnsembleView = z.output<typeof ensembleView>;

export const experimentView = z
  .object({
    id: z.string(),
    name: z.string(),
    status: experimentStatus,
    error: z.string().nullable(),
    dataset: z.string().describe("Its id."),
    datasetName: z.string(),
    tasks: z
      .object({ total: z.int(), completed: z.int(), failed: z.int() })
      .describe(
        "The total grows with each round of a `halving` or `tpe` search.",
      ),
    progress: z
      .object({ fraction: z.number(), secondsLeft: z.number().nullable() })
      .describe("Tasks are weighed by their estimated cost."),
    reused: z
      .object({ candidates: z.int(), winners: z.int() })
      .describe(
        "What was taken from earlier experiments instead of being computed.",
      ),
    best: scoredCandidate.nullable().describe("The best so far."),
    winners: z
      .array(winner)
      .describe(
        "The best candidate of each entry, refitted on all training rows.",
      ),
    bestModelId: z
      .string()
      .nullable()
      .describe(
        "The one model to use: the best winner, or with `refitOnAllRows` its refit. Null until the experiment has ended, and if it has no model.",
      ),
    ensemble: ensembleView
      .optional()
      .describe("Present once an ensemble has been made."),
    verdict: verdict
      .nullable()
      .describe(
        "Null until the experiment has ended, and if nothing has a score.",
      ),
    ...planView.shape,
    config: configView,
    createdAt: z.iso.datetime(),
    startedAt: z.iso.datetime().nullable(),
    finishedAt: z.iso.datetime().nullable(),
  })
  .meta({ id: "Experiment" });
export type ExperimentView = z.output<typeof experimentView>;

export const candidateStatus = z.enum(CANDIDATE_STATUSES);
export type CandidateStatus = z.output<typeof candidateStatus>;

const byFold = z.array(z.number().nullable());

export const leaderboardItem = z
  .object({
    rank: z
      .int()
      .nullable()
      .describe(
        "Null unless it has a finite score on every fold, from a full fit.",
      ),
    model: z.string(),
    type: modelTypeName,
    params,
    status: candidateStatus,
    error: z.string().nullable(),
    folds: byFold.describe(
      "The experiment's metric by fold; null for a fold not yet scored.",
    ),
    metrics: byMetric(byFold),
    mean: z.number().nullable(),
    std: z.number().nullable(),
    pooled: pooled
      .nullable()
      .describe(
        "The errors of all folds' predictions taken together. Null when unranked.",
      ),
    tiedWithBest: z
      .boolean()
      .nullable()
      .describe(
        "Whether its gap to the first in rank could be chance, or is too small to matter. Null when unranked, or when there is no way to tell.",
      ),
    difference: difference.nullable(),
    share: z
      .number()
      .optional()
      .describe(
        "While `halving` has given it less than all rows or trees: what share.",
      ),
    rowsWithoutHistory: byFold
      .optional()
      .describe(
        "For kernels: the scored rows that nothing precedes, which got the training mean.",
      ),
    fitMs: z
      .number()
      .nullable()
      .optional()
      .describe("Its part of the time that its tasks took, over all folds."),
    reused: z.boolean().optional(),
  })
  .meta({ id: "LeaderboardItem" });
export type LeaderboardItem = z.output<typeof leaderboardItem>;

export const leaderboard = z.object({
  items: z.array(leaderboardItem),
  nextCursor: z.string().nullable(),
  total: z.int().describe("How many candidates pass the filters."),
});
export type Leaderboard = z.output<typeof leaderboard>;

export const scoreColumns = z
  .object({
    models: z.array(
      z.object({
        model: z.string(),
        type: modelTypeName,
        params: z
          .record(z.string(), z.array(paramValue))
          .describe("The parameters that are searched."),
        mean: z.array(z.number()),
        seconds: z
          .array(z.number())
          .describe("When each was finished, from the experiment's start."),
      }),
    ),
  })
  .describe(
    "Every ranked candidate of each entry, best first, with one list for each field.",
  );
export type ScoreColumns = z.output<typeof scoreColumns>;

export const taskStatus = z.enum([
  "blocked",
  "pending",
  "running",
  "completed",
  "failed",
  "cancelled",
]);

export const taskView = z
  .object({
    id: z.string(),
    label: z.string(),
    kind: z
      .enum([
        "score",
        "refit",
        "forecast",
        "part",
        "refitAll",
        "member",
        "ensemble",
      ])
      .describe(
        "A part grows some trees of a long forest, and refitAll fits the best winner on all rows. A member task fits a winner on one fold for the ensemble.",
      ),
    status: taskStatus,
    error: z.string().nullable(),
    worker: z.string().nullable(),
    starts: z.int(),
    failures: z.int(),
    durationMs: z.number().nullable(),
  })
  .meta({ id: "Task" });
export type TaskView = z.output<typeof taskView>;
