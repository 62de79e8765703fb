import { z } from "zod";
import { columnName } from "./filter.js";
import { limits } from "./limits.js";
import { strict } from "./parse.js";
import { MS_PER_DAY, MS_PER_HOUR } from "./values.js";

export const DEFAULT_FOLDS = 3;
export const DEFAULT_VALIDATION_FRACTION = 0.25;

const DURATION = /^(\d+(?:\.\d+)?) ?(min|h|d)$/;
const UNIT_MS: Record<string, number> = {
  min: 60_000,
  h: MS_PER_HOUR,
  d: MS_PER_DAY,
};
const GAP_HELP =
  "must be a length of time such as 30min, 12h or 7d, or a number for a column of numbers.";

/** In the fold column's units, which for a time are milliseconds. */
export function gapSize(gap: number | string = 0): number {
  if (typeof gap === "number") return gap;
  const [, amount, unit = ""] = DURATION.exec(gap) ?? [];
  return Number(amount) * (UNIT_MS[unit] ?? NaN);
}

/** Whether a method deals single rows at random, with no column to keep any together. */
export function shufflesRows(method: string): boolean {
  return ["kfold", "stratified", "holdout"].includes(method);
}

/** Over all repeats. With `method: column` the data decides, and this is only a guess. */
export function countFolds(given: {
  method: string;
  folds?: number;
  repeats?: number;
}): number {
  const { method, folds = DEFAULT_FOLDS, repeats = 1 } = given;
  return (method === "holdout" ? 1 : folds) * repeats;
}

export const validation = strict({
  method: z
    .enum(["kfold", "stratified", "holdout", "column", "group", "time"])
    .default("kfold")
    .describe(
      "How rows are dealt into folds. Use group or time when rows of one station or day resemble each other.",
    ),
  folds: z
    .int()
    .min(2)
    .max(limits.folds)
    .optional()
    .describe(`The number of folds. The default is ${DEFAULT_FOLDS}.`),
  repeats: z
    .int()
    .min(1)
    .max(limits.folds)
    .optional()
    .describe(
      "Deals the folds this many times, to tell closer candidates apart. The test rows stay the same.",
    ),
  column: columnName
    .optional()
    .describe("The column that holds each row's fold, group or time."),
  validationFraction: z
    .number()
    .gt(0)
    .lt(1)
    .optional()
    .describe(
      `For holdout: the share of the training rows that is scored. The default is ${DEFAULT_VALIDATION_FRACTION}.`,
    ),
  gap: z
    .union([z.number().min(0), z.string().regex(DURATION, GAP_HELP)], GAP_HELP)
    .optional()
    .describe(
      "For time: how much older than the scored rows the training rows must be, such as 12h or 7d.",
    ),
  testFraction: z
    .number()
    .min(0)
    .lt(1)
    .default(0.2)
    .describe(
      "The share of the rows that only the winners are scored on, or 0 for none.",
    ),
  keepCopiesTogether: z
    .boolean()
    .optional()
    .describe(
      "Keeps rows with the same features on one side of every split, so that no model is scored on a copy of a training row.",
    ),
  sampleRows: z
    .int()
    .min(1)
    .optional()
    .describe("Scores a seeded sample of at most this many rows of each fold."),
}).superRefine((given, context) => {
  const { method, column, validationFraction, gap, repeats = 1 } = given;
  const refuse = (key: string, message: string) =>
    context.addIssue({ code: "custom", path: [key], message });
  if (method === "column" && column === undefined) {
    refuse(
      "column",
      "is required: name the column that holds each row's fold.",
    );
  }
  if (shufflesRows(method) && column !== undefined) {
    refuse(
      "column",
      `is not used by method ${method}. Remove it, or choose column, group or time.`,
    );
  }
  if (method !== "holdout" && validationFraction !== undefined) {
    refuse("validationFraction", "is only used by `method: holdout`.");
  }
  if (repeats > 1 && (method === "column" || method === "time")) {
    refuse(
      "repeats",
      `is not used by method ${method}, whose folds would be the same each time. Remove it.`,
    );
  } else if (repeats > 1 && countFolds(given) > limits.folds) {
    refuse(
      "repeats",
      `makes ${countFolds(given)} folds in all, and the limit is ${limits.folds}. Use fewer folds or repeats.`,
    );
  }
  if (given.keepCopiesTogether && (method === "column" || method === "time")) {
    refuse(
      "keepCopiesTogether",
      `cannot be used with method ${method}, whose column fixes each row's fold. Remove the copies from the data, or choose another method.`,
    );
  }
  if (method !== "time" && gap !== undefined) {
    refuse("gap", "is only used by `method: time`.");
  }
});

export type Validation = z.output<typeof validation>;

/** The method that is named, or else the only one that has a use for the keys that are given. */
export function impliedMethod(
  given: Partial<Validation>,
): Validation["method"] | undefined {
  if (given.method) return given.method;
  if (given.gap !== undefined) return "time";
  return given.validationFraction === undefined ? undefined : "holdout";
}
