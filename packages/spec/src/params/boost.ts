import { z } from "zod";
import { limits } from "../limits.js";
import { orAuto } from "./auto.js";
import { monotoneConstraints } from "./monotone.js";

const TRUTH_OR_AUTO = "must be true, false or auto.";

const fraction = z.number().gt(0).max(1);
const penalty = z.number().min(0).max(1e15);

export const BOOST_LOSSES = [
  "squared",
  "absolute",
  "huber",
  "quantile",
  "poisson",
  "tweedie",
  "logistic",
  "softmax",
] as const;
export type BoostLoss = (typeof BOOST_LOSSES)[number];

export const boostParams = z.object({
  objective: z
    .enum(["auto", ...BOOST_LOSSES])
    .default("auto")
    .describe(
      "The loss to minimise. With auto it is squared, logistic or softmax, to suit the target.",
    ),
  alpha: z
    .number()
    .gt(0)
    .lt(1)
    .default(0.9)
    .describe("For the quantile objective: the quantile to predict."),
  huberDelta: orAuto(z.number().gt(0)).describe(
    "For huber: the error, in the target's unit, beyond which the loss grows linearly.",
  ),
  tweedieVariancePower: z
    .number()
    .min(1)
    .max(1.99)
    .default(1.5)
    .describe("For tweedie: from 1, as Poisson, to nearly 2, as gamma."),
  nEstimators: orAuto(z.int().min(1).max(limits.trees)).describe(
    "The most rounds. A round adds a tree, or one for each of more than two classes.",
  ),
  learningRate: orAuto(fraction).describe(
    "The part of its Newton step that each tree takes.",
  ),
  growPolicy: z
    .enum(["auto", "lossguide", "depthwise", "symmetric"])
    .default("auto")
    .describe(
      "Whether a tree splits its best leaf first, level by level, or with one split for a whole level.",
    ),
  numLeaves: orAuto(z.int().min(2).max(limits.leaves)).describe(
    "The most leaves of a tree.",
  ),
  maxDepth: orAuto(
    z
      .int()
      .min(1, "must be at least 1. For no limit, leave it out.")
      .max(limits.depth),
  ).describe("The most splits from the root to a leaf."),
  minChildSamples: orAuto(z.int().min(1)).describe(
    "The fewest rows in a leaf.",
  ),
  minChildWeight: penalty
    .default(0.001)
    .describe("The least sum of Hessians in a leaf."),
  minSplitGain: penalty
    .default(0)
    .describe("The least gain that a split must bring."),
  regAlpha: penalty.default(0).describe("The L1 penalty on leaf values."),
  regLambda: penalty.default(2).describe("The L2 penalty on leaf values."),
  subsample: orAuto(fraction).describe(
    "The fraction of the rows that is drawn for each round.",
  ),
  colsampleBytree: orAuto(fraction).describe(
    "The fraction of the features that is drawn for each tree.",
  ),
  colsampleBynode: fraction
    .default(1)
    .describe(
      "The fraction of a tree's features that is drawn for each split.",
    ),
  extraTrees: z
    .union([z.boolean(), z.literal("auto", TRUTH_OR_AUTO)], TRUTH_OR_AUTO)
    .default("auto")
    .describe(
      "Whether each feature offers a split just one threshold, drawn at random.",
    ),
  monotoneConstraints: monotoneConstraints
    .default("{}")
    .describe(
      "Features that predictions must rise (1) or fall (-1) with, such as {area: 1}.",
    ),
  maxBin: orAuto(z.int().min(2).max(limits.boostBins)).describe(
    "The most intervals that a number is cut into.",
  ),
  earlyStopping: z
    .boolean()
    .default(true)
    .describe(
      "Whether the number of rounds is chosen on training rows that are held out.",
    ),
  earlyStoppingRounds: orAuto(z.int().min(1).max(limits.trees)).describe(
    "How many rounds in a row may be no better before it stops.",
  ),
  validationFraction: orAuto(z.number().gt(0).max(0.5)).describe(
    "The fraction of the training rows that early stopping holds out.",
  ),
});
