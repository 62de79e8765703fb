// What `auto` means. Each rule reads only the table's size, or how the fit is going.
import { layerSizes, type ParamsOf } from "@gridfold/spec";

export type Params = ParamsOf<"mlp">;

/** However many the features, their embeddings make no more inputs than this, or else one each. */
const MOST_INPUTS = 2048;

/** Each of five networks can hold out another fifth of the rows. */
const USUAL_NETWORKS = 5;

function within(least: number, value: number, most: number): number {
  return Math.max(least, Math.min(most, Math.round(value)));
}

function stated<Value>(value: Value | "auto", otherwise: Value): Value {
  return value === "auto" ? otherwise : value;
}

export function settle(params: Params, rows: number, features: number) {
  const root = Math.sqrt(rows);
  const usualWidth = features > 128 ? 1 : within(2, 64 / features, 4);
  const width = stated(params.embeddingSize, usualWidth);
  // An epoch of a wide table takes longer.
  const budget = 5000 / Math.sqrt(rows * Math.max(1, features / 32));
  const widest = Math.max(1, Math.floor(MOST_INPUTS / features));
  const isSmall = rows < 5000;
  const layers = isSmall ? "64,64" : "64,64,64";
  const heldOutShare = Math.min(isSmall ? 0.2 : 0.1, 50_000 / rows);
  return {
    hidden: layerSizes(stated(params.hiddenLayerSizes, layers)),
    activation: params.activation,
    learningRate: stated(params.learningRate, 0.01),
    batchSize: stated(params.batchSize, 16 * within(1, root / 16, 32)),
    maxEpochs: stated(params.maxEpochs, within(12, 12_000 / root, 120)),
    alpha: params.alpha,
    dropout: params.dropout,
    heldOutShare: params.earlyStopping
      ? stated(params.validationFraction, heldOutShare)
      : 0,
    patience: params.nIterNoChange,
    networks: stated(params.nNetworks, USUAL_NETWORKS),
    /** No further network is begun once those before it have taken this many epochs. */
    epochBudget: params.nNetworks === "auto" ? budget : Infinity,
    bins: stated(
      params.maxBins,
      within(4, Math.min(root / 2, 2048 / features), 64),
    ),
    numberWidth: Math.min(widest, width),
    categoryWidth: Math.min(widest, 2 * width),
  };
}

export type Settings = ReturnType<typeof settle>;

/**
 * What keeps a network from learning noise also keeps it from learning a clean target closely. So
 * it follows `unexplained`, the part of the constant model's loss that is still left.
 */
export function restraintOf({ alpha, dropout }: Settings, unexplained: number) {
  return {
    decay: stated(alpha, 0.25 * Math.sqrt(unexplained)),
    dropout: stated(dropout, Math.min(0.15, unexplained / 2)),
    prior: 2 * unexplained,
  };
}

export type Restraint = ReturnType<typeof restraintOf>;
