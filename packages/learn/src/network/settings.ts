// What `auto` means. Each rule reads only the table's size and the task.
import { layerSizes, type ParamsOf, type Problem } from "@gridfold/spec";

export type Params = ParamsOf<"mlp">;

export interface TableSize {
  rows: number;
  features: number;
  problem: Problem;
}

/** However many the features, their embeddings make no more inputs than this, or else one each. */
const MOST_INPUTS = 2048;

function within(least: number, value: number, most: number): number {
  return Math.max(least, Math.min(most, Math.round(value)));
}

function stated<Value>(value: Value | "auto", otherwise: Value): Value {
  return value === "auto" ? otherwise : value;
}

export function settle(params: Params, { rows, features }: TableSize) {
  const root = Math.sqrt(rows);
  const embeddingSize = stated(
    params.embeddingSize,
    within(1, 64 / features, 4),
  );
  const widest = Math.max(1, Math.floor(MOST_INPUTS / features));
  return {
    hidden: layerSizes(stated(params.hiddenLayerSizes, "64,64")),
    activation: params.activation,
    learningRate: stated(params.learningRate, 0.01),
    batchSize: stated(params.batchSize, 16 * within(1, (root * 1) / 16, 32)),
    maxEpochs: stated(params.maxEpochs, within(10, 12_000 / root, 100)),
    alpha: stated(params.alpha, 0.02),
    dropout: stated(params.dropout, 0),
    heldOutShare: params.earlyStopping
      ? stated(
          params.validationFraction,
          Math.min(rows < 5000 ? 0.2 : 0.1, 50_000 / rows),
        )
      : 0,
    patience: params.nIterNoChange,
    networks: stated(params.nNetworks, rows < 5000 ? 5 : 2),
    bins: stated(params.maxBins, within(4, root * 0.33, 64)),
    numberWidth: Math.min(widest, embeddingSize),
    categoryWidth: Math.min(widest, 2 * embeddingSize),
  };
}

export type Settings = ReturnType<typeof settle>;
