import { z } from "zod";
import { configView } from "../config.js";
import { metrics } from "../metrics.js";
import { difference, gap, interval, scoredCandidate } from "./scores.js";

export const baseline = z
  .object({
    folds: z.array(z.number().nullable()),
    mean: z.number().nullable(),
    std: z.number().nullable(),
    test: metrics.nullable(),
  })
  .describe("The scores of predicting the training rows' mean.");
export type Baseline = z.output<typeof baseline>;

const verdictWarning = z.object({
  code: z.enum([
    "edge-of-grid",
    "no-better-than-baseline",
    "all-coefficients-zero",
    "overfit",
    "leaking-feature",
    "shuffled-folds",
    "copied-rows",
    "fill-value",
    "tiny-folds",
    "not-converged",
    "failed-candidates",
  ]),
  model: z
    .string()
    .nullable()
    .describe("The entry that it is about, if it is about one."),
  message: z.string(),
});
export type VerdictWarning = z.output<typeof verdictWarning>;

export const verdict = z
  .object({
    summary: z
      .string()
      .describe("Which model wins, and whether the gap is real."),
    best: scoredCandidate.describe("The best candidate that has a model."),
    expected: z
      .object({ score: z.number(), interval: interval.nullable() })
      .optional()
      .describe(
        "The score to expect of the best model on new rows, corrected for its having been chosen, with a 95% interval. Verdicts of earlier versions lack it.",
      ),
    runnerUp: scoredCandidate
      .extend({
        gap: gap
          .optional()
          .describe(
            "Whether the best one's lead is real, too small to matter, or could be chance.",
          ),
        difference: difference.nullable(),
        tiedWithBest: z.boolean().nullable(),
      })
      .nullable()
      .describe("The best candidate of any other entry."),
    tied: z
      .int()
      .nullable()
      .describe(
        "How many others are tied with the first on the leaderboard. Null when there is no way to tell.",
      ),
    cheapestTied: scoredCandidate
      .extend({
        relativeCost: z
          .number()
          .describe("Its estimated cost to fit, over the best one's."),
      })
      .nullable()
      .describe("Null unless a tied candidate is much cheaper than the best."),
    baseline: baseline.nullable(),
    importances: z
      .array(
        z.object({
          model: z.string(),
          params: z.array(z.object({ name: z.string(), share: z.number() })),
        }),
      )
      .describe(
        "For each entry, the share of the variation in its scores that each searched parameter explains.",
      ),
    warnings: z.array(verdictWarning),
    widenedConfig: configView
      .nullable()
      .describe(
        "The config with each grid widened where a winner lies on its edge.",
      ),
  })
  .meta({ id: "Verdict" });
export type Verdict = z.output<typeof verdict>;
