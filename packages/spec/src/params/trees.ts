import { z } from "zod";
import { limits } from "../limits.js";
import { orAuto } from "./auto.js";

/** As in Spark, "1" is one feature and "1.0" is all. JSON and YAML numbers cannot tell which. */
const SUBSET_NAMES = ["auto", "all", "sqrt", "log2", "onethird", "1"] as const;

/** Spark takes counts and fractions as text. */
function fromSparkText(value: unknown): unknown {
  if (
    typeof value !== "string" ||
    !/^\d*\.?\d+$/.test(value) ||
    value === "1"
  ) {
    return value;
  }
  return /^1\.0+$/.test(value) ? "all" : Number(value);
}

const featureSubsetStrategy = z.preprocess(
  fromSparkText,
  z
    .custom<(typeof SUBSET_NAMES)[number] | number>(
      (value) =>
        typeof value === "number"
          ? value > 0 && (value < 1 || (value > 1 && Number.isInteger(value)))
          : SUBSET_NAMES.some((known) => known === value),
      {
        error: ({ input }) =>
          input === 1
            ? 'could mean all features or one. Write all, or "1" in quotes.'
            : "must be auto, all, sqrt, log2, onethird, a fraction below 1 or a count of features.",
      },
    )
    .meta({
      anyOf: [
        { enum: [...SUBSET_NAMES] },
        { type: "number", exclusiveMinimum: 0 },
      ],
    }),
);

const treeShape = {
  maxDepth: z
    .int()
    .min(0)
    .max(limits.depth)
    .default(5)
    .describe("The most splits from the root to a leaf."),
  maxBins: z
    .int()
    .min(2)
    .max(limits.bins)
    .default(32)
    .describe("The most intervals that a number is cut into."),
  minInstancesPerNode: z
    .int()
    .min(1)
    .default(1)
    .describe("The fewest rows on either side of a split."),
  minInfoGain: z
    .number()
    .min(0)
    .default(0)
    .describe(
      "The least fall in variance, or in Gini impurity, that a split must bring.",
    ),
};

const treeCount = z
  .int()
  .min(1)
  .max(limits.trees)
  .default(20)
  .describe("The number of trees.");
const subsamplingRate = z
  .number()
  .gt(0)
  .max(1)
  .default(1)
  .describe("The share of the rows that is drawn for each tree.");
const SUBSET_HELP = "How many features each node may split on.";

function withDefault(schema: z.ZodDefault<z.ZodInt>, value: number) {
  return schema
    .unwrap()
    .default(value)
    .describe(schema.description ?? "");
}

export const treeParams = z.object(treeShape);

export const forestParams = z.object({
  ...treeShape,
  numTrees: treeCount,
  subsamplingRate,
  featureSubsetStrategy: featureSubsetStrategy
    .default("auto")
    .describe(SUBSET_HELP),
});

export const extraTreesParams = z.object({
  ...forestParams.shape,
  maxDepth: withDefault(treeShape.maxDepth, limits.depth),
  maxBins: withDefault(treeShape.maxBins, limits.bins),
  minInstancesPerNode: orAuto(z.int().min(1)).describe(
    "The fewest rows on either side of a split. With auto, as few as the size of a model allows.",
  ),
  numTrees: withDefault(treeCount, 200),
  bootstrap: z
    .boolean()
    .default(false)
    .describe(
      "Whether each tree's rows are drawn with replacement, as in a forest.",
    ),
});

export const gbtParams = z.object({
  ...treeShape,
  maxIter: treeCount,
  stepSize: z
    .number()
    .gt(0)
    .max(1)
    .default(0.1)
    .describe("The weight of each tree after the first."),
  firstTree: z
    .enum(["full", "shrunk"])
    .default("full")
    .describe(
      "Whether the first tree has weight 1, as in Spark, or stepSize like the rest, as in XGBoost.",
    ),
  lossType: z
    .enum(["squared", "absolute", "logistic"])
    .default("squared")
    .describe("What boosting minimises. A classification always has logistic."),
  regLambda: z
    .number()
    .min(0)
    .default(0)
    .describe(
      "The L2 penalty on leaf values, as a number of rows whose target is 0.",
    ),
  subsamplingRate,
  featureSubsetStrategy: featureSubsetStrategy
    .default("all")
    .describe(SUBSET_HELP),
  validationFraction: z
    .number()
    .min(0)
    .lt(1)
    .default(0)
    .describe(
      "The share of the training rows that is set aside to stop early, or 0 for none.",
    ),
  validationTol: z
    .number()
    .min(0)
    .default(0.01)
    .describe(
      "The share by which the loss on those rows must fall to count as better.",
    ),
  patience: z
    .int()
    .min(1)
    .max(limits.trees)
    .default(1)
    .describe(
      "Boosting stops after this many trees in a row that are no better.",
    ),
});
