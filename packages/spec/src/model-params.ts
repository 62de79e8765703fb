import { z } from "zod";
import { limits } from "./limits.js";
import type { ProblemKind } from "./problem.js";
import { EARTH_RADIUS_KM } from "./values.js";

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

const elasticNet = {
  regParam: z
    .number()
    .min(0)
    .default(0)
    .describe("The strength of the penalty."),
  elasticNetParam: z
    .number()
    .min(0)
    .max(1)
    .default(0)
    .describe("The kind of penalty, from 0 for ridge to 1 for lasso."),
  standardization: z
    .boolean()
    .default(true)
    .describe(
      "Whether coefficients are penalised in units of their features' deviations.",
    ),
  fitIntercept: z
    .boolean()
    .default(true)
    .describe("Whether there is a constant term."),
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

/** Within these bounds, d² / (2h²) is always a finite number. */
const width = z.number().gt(0, { abort: true }).min(1e-100).max(1e15);

/** Each model type's parameters. Those that Spark MLlib has keep its names, defaults and meanings. */
export const modelParams = {
  linear: z.object(elasticNet),
  tree: z.object(treeShape),
  forest: z.object({
    ...treeShape,
    numTrees: treeCount,
    subsamplingRate,
    featureSubsetStrategy: featureSubsetStrategy
      .default("auto")
      .describe(SUBSET_HELP),
  }),
  gbt: z.object({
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
      .describe(
        "What boosting minimises. A classification always has logistic.",
      ),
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
  }),
  kernel: z.object({
    combine: z
      .enum(["product", "sum"])
      .default("product")
      .describe("How the three kernels make one weight."),
    // The defaults are the widths usually picked by eye: 100, 10 and 4, quoted for exp(-(d/h)²).
    hDistanceKm: width.default(70.7).describe("The width in distance."),
    hDays: width.default(7.07).describe("The width in days."),
    hHours: width.default(2.83).describe("The width in time of day."),
    dayDistance: z
      .enum(["seasonal", "absolute"])
      .default("seasonal")
      .describe("Whether the same day of another year is near."),
    hourDistance: z
      .enum(["circular", "absolute"])
      .default("circular")
      .describe("Whether 23:00 is near 01:00."),
    earthRadiusKm: width
      .default(EARTH_RADIUS_KM)
      .describe("For the haversine distance."),
    history: z
      .enum(["past", "all"])
      .default("past")
      .describe("Which training readings predict a validation reading."),
  }),
  logistic: z.object({
    ...elasticNet,
    maxIter: z
      .int()
      .min(1)
      .max(limits.newtonSteps)
      .default(100)
      .describe("The most Newton steps."),
  }),
};

export type ModelTypeName = keyof typeof modelParams;

export const MODEL_TYPE_NAMES = Object.keys(modelParams) as ModelTypeName[];

/** What a config may ask of a model type. Code asks these, and never for a type's name. */
export interface Traits {
  problems: ProblemKind[];
  /** The features, whose gaps are filled in, or else latitude, longitude and time, which must be known. */
  reads: "features" | "position";
  takesWeights: boolean;
}

const GENERAL: Traits = {
  problems: ["regression", "binary", "multiclass"],
  reads: "features",
  takesWeights: true,
};

const TRAITS: Record<ModelTypeName, Traits> = {
  linear: { ...GENERAL, problems: ["regression", "binary"] },
  tree: GENERAL,
  forest: GENERAL,
  gbt: { ...GENERAL, problems: ["regression", "binary"] },
  kernel: { problems: ["regression"], reads: "position", takesWeights: false },
  logistic: { ...GENERAL, problems: ["binary", "multiclass"] },
};

export function traitsOf(type: ModelTypeName): Traits {
  return TRAITS[type];
}

export type ParamsOf<Type extends ModelTypeName> = z.output<
  (typeof modelParams)[Type]
>;

export const modelTypeName = z.enum(MODEL_TYPE_NAMES);

export const paramValue = z.union([z.number(), z.string(), z.boolean()]);
export type ParamValue = z.output<typeof paramValue>;

/** The parameters that a config states. The rest have their defaults. */
export const params = z.record(z.string(), paramValue);
export type Params = z.output<typeof params>;

export function withDefaults<Type extends ModelTypeName>(
  type: Type,
  given: Params,
): ParamsOf<Type> {
  return modelParams[type].parse(given) as ParamsOf<Type>;
}

export function paramSchemas(
  type: ModelTypeName,
): Record<string, z.ZodDefault<z.ZodType<ParamValue>>> {
  return modelParams[type].shape;
}

const featureFraction = z.number().gt(0).lt(1);

/** The numbers that a range of this parameter may span, if it can have a range. */
export function numericBounds(
  type: ModelTypeName,
  key: string,
): z.ZodNumber | undefined {
  if (key === "featureSubsetStrategy") return featureFraction;
  const schema = paramSchemas(type)[key]?.unwrap();
  return schema instanceof z.ZodNumber ? schema : undefined;
}
