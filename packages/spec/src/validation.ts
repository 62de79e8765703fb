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

export const validation = strict({
  method: z
    .enum(["kfold", "holdout", "column", "group", "time"])
    .default("kfold"),
  folds: z.int().min(2).max(limits.folds).optional(),
  column: columnName.optional(),
  validationFraction: z.number().gt(0).lt(1).optional(),
  gap: z
    .union([z.number().min(0), z.string().regex(DURATION, GAP_HELP)], GAP_HELP)
    .optional(),
  testFraction: z.number().min(0).lt(1).default(0.2),
  sampleRows: z.int().min(1).optional(),
}).superRefine(({ method, column, validationFraction, gap }, context) => {
  const refuse = (key: string, message: string) =>
    context.addIssue({ code: "custom", path: [key], message });
  if (method === "column" && column === undefined) {
    refuse(
      "column",
      "is required: name the column that holds each row's fold.",
    );
  }
  if ((method === "kfold" || method === "holdout") && column !== undefined) {
    refuse(
      "column",
      `is not used by method ${method}. Remove it, or choose column, group or time.`,
    );
  }
  if (method !== "holdout" && validationFraction !== undefined) {
    refuse("validationFraction", "is only used by `method: holdout`.");
  }
  if (method !== "time" && gap !== undefined) {
    refuse("gap", "is only used by `method: time`.");
  }
});

export type Validation = z.output<typeof validation>;
