import { z } from "zod";
import type { NamedColumn, RememberedColumn } from "./dataset.js";
import { limits } from "./limits.js";
import { metricName } from "./metrics.js";
import type { ModelTypeName } from "./model-params.js";
import type { Params } from "./params/values.js";
import type { Problem } from "./problem.js";
import type { Resource } from "./search.js";
import type { RowSelection } from "./table.js";
import { trainerRef, type PinnedTrainers } from "./trainer.js";

/** The names of the columns that make a dataset station data. */
export interface Position {
  latitude: string;
  longitude: string;
  time: string;
}

/** A config's column names, checked against the dataset and spelled as it spells them. */
export interface Design {
  target: string;
  features: NamedColumn[];
  /** The column that decides each row's fold, if any does. */
  foldColumn: string | null;
  position: Position | null;
  selection: RowSelection;
  /** Present for a classification. Of two, the second is the positive one. */
  classes?: Classes;
  /** The column of row weights. It is above 0 in every selected row. */
  weight?: string;
  /** Where rows have a place, even if they have no time. Only diagnostics read it. */
  coordinates?: Omit<Position, "time">;
  /** How the dataset's columns in use were read. Plans of earlier versions lack it. */
  remembered?: RememberedColumn[];
  /** The engine that planned it, whose folds it keeps after an upgrade. Absent means this one. */
  engine?: number;
  /** Present if any entry has a trainer. */
  trainers?: PinnedTrainers;
}

/** The size of one fold's work. */
export interface Shape {
  trainRows: number;
  scoredRows: number;
  /** What a winner trains on. */
  refitRows: number;
  features: number;
  /** The number of features once each category has its own column. */
  oneHotColumns: number;
  folds: number;
  /** What a candidate's `share` is of. Absent means rows. */
  resource?: Resource;
  problem: Problem;
  /** Whether rows or classes have weights. */
  hasWeights?: boolean;
  /** Whether a winner is fitted on every fold again, to choose its threshold. */
  tunesThreshold?: boolean;
  /** Present if the best winner is fitted once more, on this many rows. */
  allRows?: number;
  trainers?: PinnedTrainers;
}

const foldSize = z.object({
  trainRows: z.int(),
  validationRows: z.int(),
  scoredRows: z
    .int()
    .describe(
      "Fewer than `validationRows` when `validation.sampleRows` takes a sample.",
    ),
  value: z
    .union([z.number(), z.string()])
    .optional()
    .describe(
      "With `method: column`, the value that this fold's validation rows have.",
    ),
});
export type FoldSize = z.output<typeof foldSize>;

const workCount = z.object({
  candidates: z.int(),
  folds: z.int(),
  fits: z
    .int()
    .describe(
      "One for each candidate and fold, as a plain search would make them.",
    ),
  sharedFits: z
    .int()
    .describe("The fits that are really made, because candidates share them."),
  refits: z
    .int()
    .describe(
      "One for the winner of each entry, and one for `refitOnAllRows`.",
    ),
  tasks: z.int().describe("Including those for the forecasts in the config."),
});
export type WorkCount = z.output<typeof workCount>;

export const label = z.union([z.number(), z.string(), z.boolean()]);

export const classes = z
  .array(label)
  .min(2)
  .max(limits.classes)
  .describe(
    "A classification's labels. Of two, the second is the positive one.",
  );
export type Classes = z.output<typeof classes>;

export const EFFORTS = ["quick", "standard", "best"] as const;
export type Effort = (typeof EFFORTS)[number];

const autoView = z.object({
  effort: z.enum(EFFORTS),
  choices: z
    .array(z.object({ key: z.string(), text: z.string() }))
    .describe("For each key of the config: what was chosen, and why."),
  request: z
    .record(z.string(), z.unknown())
    .describe(
      "The config that was sent, with `models: auto` and the defaults that do not depend on the data.",
    ),
});
export type AutoView = z.output<typeof autoView>;

/** What `POST /experiments/validate` answers, and what an experiment says of itself. */
export const planView = z.object({
  target: z.string(),
  classes: classes.optional(),
  weight: z.string().optional().describe("The column of row weights."),
  metric: metricName.describe("What ranks the candidates."),
  features: z.array(z.string()),
  rows: z.object({
    total: z.int(),
    used: z.int(),
    train: z.int(),
    test: z.int(),
    dropped: z.array(z.object({ reason: z.string(), count: z.int() })),
  }),
  folds: z.array(foldSize),
  work: workCount,
  warnings: z.array(z.string()),
  trainers: z
    .array(trainerRef)
    .optional()
    .describe("The versions of its trainers, if it has any."),
  auto: autoView
    .optional()
    .describe(
      "Present for `models: auto`. An experiment's `config` then has all that was chosen written out.",
    ),
});
export type PlanView = z.output<typeof planView>;

/** What a config means for one dataset. It is fixed at submission. */
export interface Plan
  extends Design, Omit<PlanView, "features" | "metric" | "trainers"> {
  /** For station data, the time of the first reading that is used. */
  earliest: number | null;
  /** What later rounds are scheduled by. Plans of earlier versions lack it. */
  shape?: Shape;
  /** The dataset's columns by which rows could be kept together in folds. */
  structure?: { station?: string; time?: string };
}

/** One model type with one set of parameters. The config alone fixes its `index`. */
export interface Candidate {
  index: number;
  /** The position in the config's `models`. */
  entry: number;
  type: ModelTypeName;
  params: Params;
  /** The share of the rows or trees that `halving` gives it. Absent means all. */
  share?: number;
}
