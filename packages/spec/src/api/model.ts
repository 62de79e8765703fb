import { z } from "zod";
import { namedColumn, rememberedColumn } from "../dataset.js";
import { metrics } from "../metrics.js";
import { modelTypeName } from "../model-params.js";
import { params } from "../params/values.js";
import { classes, label } from "../plan.js";
import { trainerRef } from "../trainer.js";

const byFeature = z.record(z.string(), z.number());

export const learningCurve = z
  .object({
    loss: z.string().describe("What is measured, such as RMSE or log loss."),
    step: z.enum(["round", "epoch"]),
    steps: z
      .array(z.int())
      .describe("After how many steps each point was taken."),
    train: z.array(z.number()),
    heldOut: z
      .array(z.number())
      .optional()
      .describe("On the training rows that early stopping held out."),
    best: z.int().optional().describe("The step that early stopping chose."),
  })
  .describe("How the loss fell while the model was trained.");
export type LearningCurve = z.output<typeof learningCurve>;

const member = z.object({
  model: z.string().describe("The name of its entry."),
  type: modelTypeName,
  params,
  weight: z.number().describe("The members' weights add up to 1."),
  fits: z.int().describe("How many models it is the average of."),
});
export type EnsembleMember = z.output<typeof member>;

/** What a fitted model says about its features, keyed by their names. */
const explanation = z.object({
  intercept: z.number().optional(),
  coefficients: byFeature.optional(),
  scaling: z
    .record(z.string(), z.object({ offset: z.number(), scale: z.number() }))
    .optional()
    .describe(
      "For each numeric feature, (x - offset) / scale is what a linear model was fitted to.",
    ),
  byClass: z
    .array(z.object({ intercept: z.number(), coefficients: byFeature }))
    .optional()
    .describe(
      "In place of those two with more than two classes, in the order of `classes`.",
    ),
  featureImportances: byFeature.optional(),
  learningCurve: learningCurve.optional(),
  members: z
    .array(member)
    .optional()
    .describe("Of an ensemble, heaviest first."),
  readings: z.int().optional().describe("What a kernel keeps."),
  sites: z.int().optional().describe("At how many positions."),
});
export type Explanation = z.output<typeof explanation>;

const modelDescription = z.object({
  type: modelTypeName,
  params: params.describe("Every parameter, defaults included."),
  target: z.string(),
  classes: classes.optional(),
  threshold: z
    .number()
    .optional()
    .describe(
      "A row is positive if its probability is above this. Absent means 0.5.",
    ),
  logTarget: z
    .literal(true)
    .optional()
    .describe("Present if it was fitted to the target's logarithm."),
  trainers: z
    .array(trainerRef)
    .optional()
    .describe(
      "Present if it or its members were fitted by trainers. It then predicts on a worker that has them.",
    ),
  hasIntervals: z
    .literal(true)
    .optional()
    .describe("Present if a prediction may ask for an `interval`."),
  hasContributions: z
    .literal(true)
    .optional()
    .describe("Present if a prediction may ask to `explain`."),
  inputs: z
    .array(namedColumn)
    .describe("The columns that a row to predict must have."),
  remembered: z
    .array(rememberedColumn)
    .optional()
    .describe(
      "How the training data's columns were read. Rows to predict are read alike.",
    ),
  features: z.array(
    namedColumn.extend({
      median: z
        .number()
        .optional()
        .describe(
          "What stands in for a missing number, unless the type learns from gaps.",
        ),
      categories: z
        .array(z.string().nullable())
        .optional()
        .describe("Those met in training. Null stands for a missing one."),
    }),
  ),
  ...explanation.shape,
});
export type ModelDescription = z.output<typeof modelDescription>;

export const modelView = z
  .object({
    id: z.string(),
    experiment: z.string(),
    model: z.string(),
    ...modelDescription.shape,
    train: metrics,
    test: metrics.nullable(),
    trainedOnAllRows: z
      .boolean()
      .describe(
        "Whether it learned from every row, so that none was left to test it on.",
      ),
    refittedFrom: z
      .string()
      .nullable()
      .describe(
        "With `refitOnAllRows`: the winner that this is a refit of. `train`, `test` and the diagnostics are that model's.",
      ),
    createdAt: z.iso.datetime(),
  })
  .meta({ id: "Model" });
export type ModelView = z.output<typeof modelView>;

export const predictions = z.object({
  predictions: z.array(label).describe("Numbers, or a classifier's labels."),
  probabilities: z
    .array(z.number())
    .optional()
    .describe("With two classes: each row's probability of the second."),
  classProbabilities: z
    .array(z.array(z.number()))
    .optional()
    .describe(
      "For a classifier: each row's probabilities, in the order of `classes`.",
    ),
  lower: z
    .array(z.number())
    .optional()
    .describe("With `interval`: the lower end for each row."),
  upper: z.array(z.number()).optional(),
  baseValue: z
    .union([z.number(), z.array(z.number())])
    .optional()
    .describe(
      "With `explain`: the prediction for an average row. With more than two classes there is one for each row, that of its predicted class.",
    ),
  contributions: z
    .array(byFeature)
    .optional()
    .describe(
      "With `explain`: what each of the dataset's columns adds to `baseValue`. They add up to the prediction, " +
        "which for a classifier is the probability of the second of two classes, or of the predicted one of more.",
    ),
  warnings: z
    .array(z.string())
    .optional()
    .describe(
      "Present when rows have categories that training never met, or numbers that may not mean what they seem to.",
    ),
});
export type Predictions = z.output<typeof predictions>;

const numbers = z.array(z.number());

export const diagnostics = z
  .object({
    on: z
      .enum(["test", "train", "validation"])
      .describe(
        "The test rows. Without any: the training rows, or for an ensemble the folds' validation rows.",
      ),
    rows: z.int(),
    sample: z
      .object({ actual: numbers, predicted: numbers })
      .describe(
        "A seeded sample of the rows. With two classes they are 0 or 1, and probabilities. With more, both are indices of classes.",
      ),
    residuals: z
      .array(z.object({ from: z.number(), to: z.number(), count: z.int() }))
      .describe("A histogram of actual less predicted, over all the rows."),
    sites: z
      .array(
        z.object({
          latitude: z.number(),
          longitude: z.number(),
          rows: z.int(),
          rmse: z.number(),
          bias: z.number().describe("The mean of predicted less actual."),
        }),
      )
      .nullable()
      .describe(
        "The error at each position, for those with the most rows. Null without positions.",
      ),
    curves: z
      .object({
        roc: z.object({
          falsePositiveRate: numbers,
          truePositiveRate: numbers,
        }),
        pr: z.object({ recall: numbers, precision: numbers }),
      })
      .nullable()
      .describe("For two classes, thinned for drawing."),
    confusion: z
      .array(numbers)
      .optional()
      .describe(
        "For a classification: the rows, or their weight, by actual class and then by predicted class.",
      ),
    perClass: z
      .array(
        z.object({
          label,
          rows: z.number().describe("Or their weight."),
          precision: z
            .number()
            .nullable()
            .describe("Null if it is never predicted."),
          recall: z.number().nullable().describe("Null if it never occurs."),
          f1: z.number().nullable(),
        }),
      )
      .optional(),
    calibration: z
      .array(
        z.object({
          predicted: z.number().describe("The mean probability in this bin."),
          observed: z.number().describe("How often it came true."),
          rows: z.number().describe("Or their weight."),
        }),
      )
      .optional()
      .describe(
        "For a classification: rows in bins by the probability of the second of two classes, or of the predicted one of more.",
      ),
    permutationImportance: z
      .array(z.object({ column: z.string(), increase: z.number() }))
      .optional()
      .describe(
        "How much worse the experiment's metric gets when a column's values are shuffled, largest first.",
      ),
    partialDependence: z
      .array(
        z.object({
          column: z.string(),
          values: z
            .array(label.nullable())
            .describe("Ascending numbers or times, or else categories."),
          predictions: z
            .array(numbers)
            .describe(
              "For each value, the mean prediction if every row had it: one number, or each class's probability if there are more than two.",
            ),
        }),
      )
      .optional()
      .describe("For the most important columns."),
  })
  .meta({ id: "Diagnostics" });
export type Diagnostics = z.output<typeof diagnostics>;
