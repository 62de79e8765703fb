import { z } from "zod";
import { orAuto } from "./auto.js";

/** docs/mlp.md lists them. Together they bound a network's weights, whatever the table. */
export const mlpLimits = {
  layers: 6,
  units: 512,
  networks: 10,
  epochs: 10_000,
  bins: 255,
  embeddingSize: 16,
} as const;

/** The sizes in a `hiddenLayerSizes` other than auto. What is not a whole number gives NaN. */
export function layerSizes(sizes: number | string): number[] {
  return String(sizes)
    .split(",")
    .map((size) => (/^ *\d+ *$/.test(size) ? Number(size) : NaN));
}

function areLayers(text: string): boolean {
  const sizes = layerSizes(text);
  return (
    sizes.length <= mlpLimits.layers &&
    sizes.every((size) => size >= 1 && size <= mlpLimits.units)
  );
}

const LAYERS_RULE =
  `must be auto, or up to ${mlpLimits.layers} sizes from 1 to ${mlpLimits.units} ` +
  'in one text, such as "128,64".';

export const mlpParams = z.object({
  hiddenLayerSizes: z
    .preprocess(
      // A parameter is one plain value, so a list is kept as text.
      (value) => (Array.isArray(value) ? value.join() : value),
      z.union(
        [
          z.int().min(1).max(mlpLimits.units),
          z
            .string()
            .refine((text) => text === "auto" || areLayers(text), LAYERS_RULE),
        ],
        { error: LAYERS_RULE },
      ),
    )
    .default("auto")
    .describe('The units in each hidden layer, such as 100 or "128,64".'),
  activation: z
    .enum(["gelu", "relu"])
    .default("gelu")
    .describe("What a hidden unit does with its sum."),
  learningRate: orAuto(z.number().gt(0)).describe("The size of a step."),
  batchSize: orAuto(z.int().min(1)).describe("The rows in one step."),
  maxEpochs: orAuto(z.int().min(1).max(mlpLimits.epochs)).describe(
    "The most passes over the rows.",
  ),
  alpha: orAuto(z.number().min(0)).describe(
    "The strength of the L2 penalty, as weight decay.",
  ),
  dropout: orAuto(z.number().min(0).max(0.9)).describe(
    "The fraction of hidden units that each training row goes without.",
  ),
  earlyStopping: z
    .boolean()
    .default(true)
    .describe("Whether held-out training rows decide when to stop."),
  validationFraction: orAuto(z.number().gt(0).max(0.5)).describe(
    "The fraction of the training rows that early stopping holds out.",
  ),
  nIterNoChange: orAuto(z.int().min(1)).describe(
    "After how many epochs without a better held-out loss it stops.",
  ),
  nNetworks: orAuto(z.int().min(1).max(mlpLimits.networks)).describe(
    "How many networks are trained and averaged.",
  ),
  maxBins: orAuto(z.int().min(1).max(mlpLimits.bins)).describe(
    "The most straight pieces in the curve that embeds a number.",
  ),
  embeddingSize: orAuto(z.int().min(1).max(mlpLimits.embeddingSize)).describe(
    "How many inputs a number becomes. A category becomes up to twice as many.",
  ),
});
