import { z } from "zod";
import type { ParamValue } from "./params/values.js";
import { strict } from "./parse.js";

/** Values from `min` to `max`, both included, for the searches that sample. */
export interface Range {
  min: number;
  max: number;
  log?: boolean;
  step?: number;
  /** For a trainer's parameter, whose kind Gridfold does not know: whether it takes only whole numbers. */
  whole?: boolean;
}

/** What a grid offers for one parameter. */
export type Choices = ParamValue[] | Range;

export function isRange(choices: Choices): choices is Range {
  return !Array.isArray(choices);
}

/** Below this share of its ends, a step would be lost in their rounding. */
const FINEST_STEP = 1e-9;

function rangeKeys(bound: z.ZodNumber) {
  const step = bound.isInt ? z.int().min(1) : z.number().gt(0);
  return {
    min: bound.describe("The least value."),
    max: bound.describe("The greatest value."),
    log: z
      .boolean()
      .exactOptional()
      .describe("Samples each order of magnitude equally."),
    step: step
      .exactOptional()
      .describe("Allows only min, min + step, and so on."),
  };
}

function hasWholeEnds({ min, max, step = 1 }: Range): boolean {
  return [min, max, step].every(Number.isSafeInteger);
}

function checkRange(range: Range, isWhole: boolean, context: z.RefinementCtx) {
  const { min, max, log, step } = range;
  const refuse = (key: string, message: string) =>
    context.addIssue({ code: "custom", path: [key], message });
  if (max <= min) {
    refuse(
      "max",
      `must be above min, which is ${min}. Put a fixed value in \`params\`.`,
    );
  } else if (log && min <= 0) {
    refuse("min", "must be above 0 with `log: true`.");
  } else if (log && step !== undefined) {
    refuse(
      "step",
      "cannot go with `log: true`. Keep one of the two, or list the values.",
    );
  } else if (step !== undefined && countSteps(range, step) < 2) {
    refuse("step", "is wider than the range. Make it smaller.");
  } else if (range.whole && !hasWholeEnds(range)) {
    refuse("whole", "needs whole numbers for min, max and step.");
  } else if (
    !isWhole &&
    (step ?? max - min) < FINEST_STEP * Math.max(max, -min)
  ) {
    refuse(
      step === undefined ? "max" : "step",
      "makes the values too close to tell apart.",
    );
  }
}

/** A range of a parameter whose values are those of `bound`. */
export function rangeOf(bound: z.ZodNumber) {
  return strict(rangeKeys(bound)).superRefine((range, context) =>
    checkRange(range, bound.isInt, context),
  );
}

/** Within this, the width of a range is a finite number. */
const WIDEST_END = 1e300;

/** From 0 to 1 nearly always means a fraction, and from 2 to 8 a count. */
export const trainerRange = strict({
  ...rangeKeys(z.number().min(-WIDEST_END).max(WIDEST_END)),
  whole: z
    .boolean()
    .exactOptional()
    .describe(
      "Whether only whole numbers are tried. The default is true if min, max and step are whole and max is above 1.",
    ),
})
  .overwrite((range) => ({
    ...range,
    whole: range.whole ?? (hasWholeEnds(range) && range.max > 1),
  }))
  .superRefine((range, context) =>
    checkRange(range, range.whole === true, context),
  );

/** How many of min, min + step, … are in the range. 0.1 to 0.3 by 0.1 has three, despite rounding. */
export function countSteps({ min, max }: Range, step: number): number {
  return Math.floor((max - min) / step + 1e-9) + 1;
}
