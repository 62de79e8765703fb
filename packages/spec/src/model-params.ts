import { z } from "zod";
import { limits } from "./limits.js";
import { boostParams } from "./params/boost.js";
import { mlpParams } from "./params/mlp.js";
import {
  extraTreesParams,
  forestParams,
  gbtParams,
  treeParams,
} from "./params/trees.js";
import { paramValue, type Params, type ParamValue } from "./params/values.js";
import type { ProblemKind } from "./problem.js";
import { EARTH_RADIUS_KM } from "./values.js";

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

/** Within these bounds, d² / (2h²) is always a finite number. */
const width = z.number().gt(0, { abort: true }).min(1e-100).max(1e15);

/** Each model type's parameters. Those that Spark MLlib has keep its names, defaults and meanings. */
export const modelParams = {
  linear: z.object(elasticNet),
  tree: treeParams,
  forest: forestParams,
  gbt: gbtParams,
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
  boost: boostParams,
  extraTrees: extraTreesParams,
  mlp: mlpParams,
  ensemble: z.object({
    picks: z
      .int()
      .min(1)
      .max(limits.picks)
      .default(25)
      .describe(
        "How many times a member is picked. Its weight is its part of the picks.",
      ),
    foldModels: z
      .boolean()
      .default(false)
      .describe(
        "Whether a member is the average of its models from the folds. The other entries then need no refit, and get no model of their own.",
      ),
  }),
  custom: z.object({}).catchall(paramValue),
};

export type ModelTypeName = keyof typeof modelParams;

export const MODEL_TYPE_NAMES = Object.keys(modelParams) as ModelTypeName[];

/** What a config may ask of a model type. Code asks these, and never for a type's name. */
export interface Traits {
  problems: ProblemKind[];
  /** The features, whose gaps are filled in, or else latitude, longitude and time, which must be known. */
  reads: "features" | "position";
  takesWeights: boolean;
  /** Whether it tells a missing number from the median. */
  learnsFromGaps?: true;
  /** Whether it is made of the other entries' winners, and so waits for them. */
  combinesWinners?: true;
  /** Whether a user's own code does the fitting and predicting, and decides which parameters there are. */
  usesTrainer?: true;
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
  boost: { ...GENERAL, learnsFromGaps: true },
  extraTrees: GENERAL,
  mlp: { ...GENERAL, learnsFromGaps: true },
  ensemble: { ...GENERAL, learnsFromGaps: true, combinesWinners: true },
  custom: { ...GENERAL, learnsFromGaps: true, usesTrainer: true },
};

export function traitsOf(type: ModelTypeName): Traits {
  return TRAITS[type];
}

export type ParamsOf<Type extends ModelTypeName> = z.output<
  (typeof modelParams)[Type]
>;

export const modelTypeName = z.enum(MODEL_TYPE_NAMES);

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
  if (traitsOf(type).usesTrainer) return undefined;
  if (key === "featureSubsetStrategy") return featureFraction;
  const stated = paramSchemas(type)[key]?.unwrap();
  const schema = stated instanceof z.ZodPipe ? stated.out : stated;
  const choices = schema instanceof z.ZodUnion ? schema.options : [schema];
  return choices.find((choice) => choice instanceof z.ZodNumber);
}
