import { z } from "zod";
import { limits } from "./limits.js";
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
  maxDepth: z.int().min(0).max(limits.depth).default(5),
  maxBins: z.int().min(2).max(limits.bins).default(32),
  minInstancesPerNode: z.int().min(1).default(1),
  minInfoGain: z.number().min(0).default(0),
};

const treeCount = z.int().min(1).max(limits.trees).default(20);

/** Within these bounds, d² / (2h²) is always a finite number. */
const width = z.number().gt(0, { abort: true }).min(1e-100).max(1e15);

/** Each model type's parameters. The regressors' have Spark MLlib's names, defaults and meanings. */
export const modelParams = {
  linear: z.object({
    regParam: z.number().min(0).default(0),
    elasticNetParam: z.number().min(0).max(1).default(0),
    standardization: z.boolean().default(true),
    fitIntercept: z.boolean().default(true),
  }),
  tree: z.object(treeShape),
  forest: z.object({
    ...treeShape,
    numTrees: treeCount,
    subsamplingRate: z.number().gt(0).max(1).default(1),
    featureSubsetStrategy: featureSubsetStrategy.default("auto"),
  }),
  gbt: z.object({
    ...treeShape,
    maxIter: treeCount,
    stepSize: z.number().gt(0).max(1).default(0.1),
  }),
  kernel: z.object({
    combine: z.enum(["product", "sum"]).default("product"),
    // The defaults are the widths usually picked by eye: 100, 10 and 4, quoted for exp(-(d/h)²).
    hDistanceKm: width.default(70.7),
    hDays: width.default(7.07),
    hHours: width.default(2.83),
    dayDistance: z.enum(["seasonal", "absolute"]).default("seasonal"),
    hourDistance: z.enum(["circular", "absolute"]).default("circular"),
    earthRadiusKm: width.default(EARTH_RADIUS_KM),
    history: z.enum(["past", "all"]).default("past"),
  }),
};

export type ModelTypeName = keyof typeof modelParams;
export type ParamsOf<Type extends ModelTypeName> = z.output<
  (typeof modelParams)[Type]
>;

export const modelTypeName = z.enum(
  Object.keys(modelParams) as ModelTypeName[],
);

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
