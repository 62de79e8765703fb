import {
  counted,
  Refusal,
  type Explanation,
  type ParamsOf,
} from "@gridfold/spec";
import type { Encoding, Inputs } from "../features/encoding.js";
import type { TrainingSet } from "../features/training.js";
import { isSoundLogistic } from "../linear/check-state.js";
import type { Coefficients } from "../linear/coefficients.js";
import { solveLogistic } from "../linear/logistic.js";
import { momentsOf, type Moments } from "../linear/moments.js";
import {
  solveMultinomial,
  type ClassCoefficients,
} from "../linear/multinomial.js";
import { softmaxRows, toProbabilities } from "../numeric/sigmoid.js";
import { linear } from "./linear.js";
import type { ModelType, Shape } from "./model-type.js";

type Params = ParamsOf<"logistic">;
type State = Coefficients | ClassCoefficients;

const TYPICAL_STEPS = 7;
const TYPICAL_SOFTMAX_STEPS = 10;
const TYPICAL_PRODUCTS_PER_STEP = 15;

/** Each class has a matrix of columns × columns, and half as much for its factor. This many cells are then 600 MB. */
const MOST_BLOCK_CELLS = 5e7;

function checkShape(shape: Shape): void {
  const { oneHotColumns, problem } = shape;
  linear.checkShape?.(shape);
  const most = Math.floor(Math.sqrt(MOST_BLOCK_CELLS / problem.outputs));
  if (oneHotColumns <= most) return;
  throw new Refusal(
    `With a column for each category, the features make ${counted(oneHotColumns, "column")}. ` +
      `A logistic model of ${problem.outputs} classes takes at most ${counted(most, "column")}. ` +
      "Leave out the features with the most categories.",
  );
}

function solve(training: TrainingSet, moments: Moments, params: Params): State {
  return training.problem.kind === "multiclass"
    ? solveMultinomial(training, moments, params)
    : solveLogistic(training, moments, params);
}

function predict(state: State, inputs: Inputs): Float64Array {
  if (!("byClass" in state)) {
    return toProbabilities(linear.predict(state, inputs));
  }
  const outputs = state.byClass.length;
  const scores = new Float64Array(inputs.rowCount * outputs);
  state.byClass.forEach((coefficients, label) => {
    const own = linear.predict(coefficients, inputs);
    for (let row = 0; row < own.length; row++) {
      scores[row * outputs + label] = own[row];
    }
  });
  return softmaxRows(scores, outputs);
}

function explain(state: State, encodings: Encoding[]): Explanation {
  if (!("byClass" in state)) return linear.explain(state, encodings);
  const explained = state.byClass.map((each) =>
    linear.explain(each, encodings),
  );
  return {
    byClass: explained.map(({ intercept = 0, coefficients = {} }) => ({
      intercept,
      coefficients,
    })),
    scaling: explained[0].scaling,
  };
}

function isUnconverged(state: State): boolean {
  const fits = "byClass" in state ? state.byClass : [state];
  return fits.some(({ unconverged }) => unconverged === true);
}

function costOfFit({
  trainRows,
  features,
  oneHotColumns,
  problem,
}: Shape): number {
  const solving = 20_000 + oneHotColumns ** 3 / 6 + 50 * oneHotColumns ** 2;
  if (problem.kind !== "multiclass") {
    const pass = trainRows * (60 + features * (8 + features / 2));
    return TYPICAL_STEPS * (pass + solving);
  }
  const products = TYPICAL_PRODUCTS_PER_STEP * trainRows * (10 + 2 * features);
  const block = trainRows * (40 + 10 * features);
  return TYPICAL_SOFTMAX_STEPS * problem.outputs * (products + block + solving);
}

/** Logistic regression with an elastic net. Its coefficients are in log-odds. */
export const logistic: ModelType<Params, State> = {
  exportsAs: "coefficients",
  squaresValues: true,
  usesOneHot: true,
  isSound: isSoundLogistic,
  givesLogOdds: () => true,
  advice: {
    overfit: "a larger regParam",
    unconverged: "Raise maxIter or regParam",
  },
  fitKey: (params) => JSON.stringify(params),
  sharesAcrossFolds: false,
  checkShape,
  explain,
  predict,
  isUnconverged,

  cost(group, shape) {
    const { scoredRows, features, problem } = shape;
    const scoring = scoredRows * problem.outputs * (100 + 3 * features);
    return group.length * (costOfFit(shape) + scoring);
  },

  memory(group, shape) {
    const { trainRows, features, oneHotColumns, problem } = shape;
    const moments = linear.memory(group, shape);
    if (problem.kind !== "multiclass") return moments;
    // The design matrix and the probabilities are kept, and so is each class's block with its factor.
    const rows = 8 * trainRows * (features + problem.outputs + 4);
    return moments + rows + 12 * problem.outputs * oneHotColumns ** 2;
  },

  predictEach(training, candidates, inputs, emit) {
    const moments = momentsOf(training);
    candidates.forEach((params, index) => {
      const fitted = solve(training, moments, params);
      emit(index, predict(fitted, inputs), {
        unconverged: isUnconverged(fitted) || undefined,
      });
    });
  },

  fit: (training, params) => solve(training, momentsOf(training), params),
};
