import {
  counted,
  limits,
  Refusal,
  type Explanation,
  type ParamsOf,
} from "@gridfold/spec";
import {
  forEachChunk,
  UNSEEN,
  type Encoding,
  type Inputs,
} from "../features/encoding.js";
import {
  solveCoefficients,
  type Coefficients,
} from "../linear/coefficients.js";
import { isSoundLinear } from "../linear/check-state.js";
import { momentsOf } from "../linear/moments.js";
import type { ModelType, Shape } from "./model-type.js";

/** One Gram matrix is kept for each fold. This many doubles are 800 MB. */
const MOST_GRAM_CELLS = 1e8;

function checkShape({ oneHotColumns, folds }: Shape): void {
  const most = Math.min(
    limits.linearColumns,
    Math.floor(Math.sqrt(MOST_GRAM_CELLS / folds)),
  );
  if (oneHotColumns <= most) return;
  throw new Refusal(
    `With a column for each category, the features make ${counted(oneHotColumns, "column")}. ` +
      `A linear model with ${counted(folds, "fold")} takes at most ${counted(most, "column")}. ` +
      "Leave out the features with the most categories.",
  );
}

/** A category that training never met adds nothing. */
function predict(
  { intercept, weights }: Coefficients,
  inputs: Inputs,
): Float64Array {
  const predictions = new Float64Array(inputs.rowCount).fill(intercept);
  let next = 0;
  inputs.encodings.forEach((encoding, feature) => {
    const first = next;
    next += encoding.type === "text" ? encoding.categories.length : 1;
    forEachChunk(inputs, feature, (values, start) => {
      if (encoding.type === "text") {
        for (let at = 0; at < values.length; at++) {
          if (values[at] !== UNSEEN) {
            predictions[start + at] += weights[first + values[at]];
          }
        }
      } else {
        const weight = weights[first];
        for (let at = 0; at < values.length; at++) {
          predictions[start + at] += weight * values[at];
        }
      }
    });
  });
  return predictions;
}

/** A category's coefficient is called `feature=category`, and that of a missing one `feature=`. */
function explain(
  { intercept, weights, scalers }: Coefficients,
  encodings: Encoding[],
): Explanation {
  const variables = encodings.flatMap((encoding) =>
    encoding.type === "text"
      ? encoding.categories.map((label) => ({
          name: `${encoding.name}=${label ?? ""}`,
          isNumber: false,
        }))
      : [{ name: encoding.name, isNumber: true }],
  );
  // A column may itself be called `feature=category`. Neither coefficient may hide the other.
  const taken = new Set(
    variables.filter((each) => each.isNumber).map((each) => each.name),
  );
  for (const variable of variables.filter((each) => !each.isNumber)) {
    while (taken.has(variable.name)) variable.name += "'";
    taken.add(variable.name);
  }
  return {
    intercept,
    coefficients: Object.fromEntries(
      variables.map(({ name }, j) => [name, weights[j]]),
    ),
    scaling: Object.fromEntries(
      variables.flatMap(({ name, isNumber }, j) =>
        isNumber ? [[name, scalers[j]]] : [],
      ),
    ),
  };
}

/** Least squares, ridge, lasso and elastic net. One pass over the rows serves them all. */
export const linear: ModelType<ParamsOf<"linear">, Coefficients> = {
  exportsAs: "coefficients",
  squaresValues: true,
  usesOneHot: true,
  isSound: isSoundLinear,
  advice: {
    overfit: "a larger regParam",
    unconverged: "Raise regParam, lower elasticNetParam",
  },
  fitKey: () => "",
  sharesAcrossFolds: true,
  checkShape,
  predict,
  explain,
  isUnconverged: ({ unconverged }) => unconverged === true,

  cost(group, { trainRows, scoredRows, features, oneHotColumns, folds }) {
    const pass =
      ((trainRows + scoredRows) / folds) * features * (20 + features / 2);
    const solve = 20_000 + oneHotColumns ** 3 / 6 + 50 * oneHotColumns ** 2;
    return (
      pass +
      10 * trainRows +
      group.length * (solve + scoredRows * (5 + 3 * features))
    );
  },

  // A Gram matrix for each block, or two if two classes are balanced, and a few more to solve with.
  memory: (_, { oneHotColumns, folds, problem }) =>
    8 * ((problem.kind === "binary" ? 2 : 1) * folds + 4) * oneHotColumns ** 2,

  predictEach(training, candidates, inputs, emit) {
    const moments = momentsOf(training);
    const { scaling } = training.data.settings;
    candidates.forEach((params, index) => {
      const fitted = solveCoefficients(moments, scaling, params);
      emit(index, predict(fitted, inputs), { unconverged: fitted.unconverged });
    });
  },

  fit: (training, params) =>
    solveCoefficients(
      momentsOf(training),
      training.data.settings.scaling,
      params,
    ),
};
