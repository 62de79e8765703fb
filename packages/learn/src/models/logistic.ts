import type { ParamsOf } from "@gridfold/spec";
import type { Inputs } from "../features/encoding.js";
import type { Coefficients } from "../linear/coefficients.js";
import { solveLogistic } from "../linear/logistic.js";
import { isSoundLinear } from "../linear/check-state.js";
import { momentsOf } from "../linear/moments.js";
import { toProbabilities } from "../numeric/sigmoid.js";
import { linear } from "./linear.js";
import type { ModelType } from "./model-type.js";

const TYPICAL_STEPS = 7;

function predict(coefficients: Coefficients, inputs: Inputs): Float64Array {
  return toProbabilities(linear.predict(coefficients, inputs));
}

/** Logistic regression with an elastic net. Its coefficients are in log-odds. */
export const logistic: ModelType<ParamsOf<"logistic">, Coefficients> = {
  exportsAs: "coefficients",
  squaresValues: true,
  isSound: isSoundLinear,
  givesLogOdds: () => true,
  advice: {
    overfit: "a larger regParam",
    unconverged: "Raise maxIter or regParam",
  },
  fitKey: (params) => JSON.stringify(params),
  sharesAcrossFolds: false,
  checkShape: (shape) => linear.checkShape?.(shape),
  explain: (state, encodings) => linear.explain(state, encodings),
  predict,
  isUnconverged: ({ unconverged }) => unconverged === true,

  cost(group, { trainRows, scoredRows, features, oneHotColumns }) {
    const pass = trainRows * (60 + features * (8 + features / 2));
    const solve = 20_000 + oneHotColumns ** 3 / 6 + 50 * oneHotColumns ** 2;
    return (
      group.length *
      (TYPICAL_STEPS * (pass + solve) + scoredRows * (100 + 3 * features))
    );
  },

  memory: (group, shape) => linear.memory(group, shape),

  predictEach(training, candidates, inputs, emit) {
    const moments = momentsOf(training);
    candidates.forEach((params, index) => {
      const fitted = solveLogistic(training, moments, params);
      emit(index, predict(fitted, inputs), { unconverged: fitted.unconverged });
    });
  },

  fit: (training, params) =>
    solveLogistic(training, momentsOf(training), params),
};
