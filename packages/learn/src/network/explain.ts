import type { Explanation, LearningCurve } from "@gridfold/spec";
import { byFeatureName, type Encoding } from "../features/encoding.js";
import { drawBelow } from "../numeric/random.js";
import { allocateZeros, PASS_ROWS } from "./passes.js";
import { floatsAt } from "./records.js";
import type { History } from "./schedule.js";
import type { NetworkState } from "./state.js";
import type { Bench } from "./trainer.js";

const MOST_POINTS = 200;
const MOST_PASSES = 16;

export function curveOf(
  { train, heldOut, best }: History,
  { isRegression, records }: Bench,
): LearningCurve {
  const every = Math.ceil(train.length / (MOST_POINTS - 2));
  const steps = train
    .map((_, at) => at + 1)
    .filter(
      (step) => step % every === 0 || [best, train.length].includes(step),
    );
  const shown = (losses: number[]) =>
    steps.map((step) => {
      const loss = losses[step - 1];
      const value = isRegression ? records.unit * Math.sqrt(loss) : loss;
      // An epoch that overflowed on the held-out rows is drawn as high as can be.
      return value < Infinity ? value : Number.MAX_VALUE;
    });
  return {
    loss: isRegression ? "RMSE" : "log loss",
    step: "epoch",
    steps,
    train: shown(train),
    ...(heldOut.length > 0 && { heldOut: shown(heldOut), best }),
  };
}

/**
 * For each coding, how far the losses of some training rows would move if each had its neighbour's
 * value. It is reckoned from the gradients, so that one pass serves all features.
 */
export function measureImportances(
  { passes, records, isRegression }: Bench,
  network: Float32Array,
  key: number,
): Float64Array {
  const { arena, layout } = passes;
  const count = PASS_ROWS * Math.min(MOST_PASSES, records.count);
  const order = arena.copyIn(
    Uint32Array.from({ length: count }, (_, at) =>
      drawBelow(records.count, key, at),
    ),
  );
  const weights = arena.copyIn(network);
  const gradients = allocateZeros(arena, layout.size);
  const width = layout.layers[0].rows;
  const inputs = floatsAt(arena, passes.values[0], PASS_ROWS * width);
  const deltas = floatsAt(arena, passes.deltas[0], PASS_ROWS * width);
  const sums = new Float64Array(records.codings.length);
  passes.transpose(weights);
  for (let from = order; from < order + 4 * count; from += 4 * PASS_ROWS) {
    passes.forward(weights, from, PASS_ROWS);
    passes.loss(isRegression, from, PASS_ROWS, 1);
    passes.backward(gradients, from, PASS_ROWS);
    for (let row = 0; row < inputs.length; row += width) {
      const neighbour = (row + width) % inputs.length;
      let input = 0;
      passes.architecture.widths.forEach((lanes, column) => {
        let change = 0;
        for (const end = input + lanes; input < end; input++) {
          change +=
            deltas[row + input] *
            (inputs[neighbour + input] - inputs[row + input]);
        }
        sums[column] += Math.abs(change);
      });
    }
  }
  return sums;
}

export function explainNetworks(
  { codings, importances, curve }: NetworkState,
  encodings: Encoding[],
): Explanation {
  const total = importances.reduce((sum, each) => sum + each, 0);
  const shares = encodings.map(() => 0);
  codings.forEach(({ feature }, at) => {
    shares[feature] = total && importances[at] / total;
  });
  return {
    featureImportances: byFeatureName(encodings, shares),
    learningCurve: curve,
  };
}
