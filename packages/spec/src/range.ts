import { z } from "zod";
import type { ParamValue } from "./model-params.js";
import { strict } from "./parse.js";

/** Values from `min` to `max`, both included, for the searches that sample. */
export interface Range {
  min: number;
  max: number;
  log?: boolean;
  step?: number;
}

/** What a grid offers for one parameter. */
export type Choices = ParamValue[] | Range;

export function isRange(choices: Choices): choices is Range {
  return !Array.isArray(choices);
}

/** Below this share of its ends, a step would be lost in their rounding. */
const FINEST_STEP = 1e-9;

/** A range of a parameter whose values are those of `bound`. */
export function rangeOf(bound: z.ZodNumber) {
  const step = bound.isInt ? z.int().min(1) : z.number().gt(0);
  return strict({
    min: bound.describe("The least value."),
    max: bound.describe("The greatest value."),
    log: z
      .boolean()
      .exactOptional()
      .describe("Samples each order of magnitude equally."),
    step: step
      .exactOptional()
      .describe("Allows only min, min + step, and so on."),
  }).superRefine(({ min, max, log, step }, context) => {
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
    } else if (step !== undefined && countSteps({ min, max }, step) < 2) {
      refuse("step", "is wider than the range. Make it smaller.");
    } else if (!bound.isInt && (step ?? max - min) < FINEST_STEP * max) {
      refuse(
        step === undefined ? "max" : "step",
        "makes the values too close to tell apart.",
      );
    }
  });
}

/** How many of min, min + step, … are in the range. 0.1 to 0.3 by 0.1 has three, despite rounding. */
export function countSteps({ min, max }: Range, step: number): number {
  return Math.floor((max - min) / step + 1e-9) + 1;
}
