import { expect } from "vitest";
import { plainWideTree } from "./plain-wide-trees.js";
import { fitAll, numbers, texts } from "./tables.js";

export const classesUpTo = (count) => ({ classes: [...Array(count).keys()] });

/** The same columns, with `y` cut into this many classes. */
export function inClasses(columns, count) {
  const { values } = columns.at(-1);
  const sorted = values.toSorted();
  return columns.with(
    -1,
    numbers(
      "y",
      values.map((value) =>
        Math.floor((sorted.indexOf(value) * count) / values.length),
      ),
    ),
  );
}

/** These rows of each column, in this order. */
export function takeRows(columns, rows) {
  return columns.map(({ name, values, labels, codes }) =>
    values
      ? numbers(
          name,
          rows.map((row) => values[row]),
        )
      : texts(
          name,
          rows.map((row) => labels[codes[row]] ?? null),
        ),
  );
}

export function largestGap(actual, expected) {
  expect(actual).toHaveLength(expected.length);
  return actual.reduce(
    (most, value, at) => Math.max(most, Math.abs(value - expected[at])),
    0,
  );
}

/** How far a tree, or a forest of one, is from its plain twin in any prediction or importance. */
export function gapToTwin(columns, type, params, settings) {
  const given =
    type === "tree"
      ? params
      : { ...params, numTrees: 1, featureSubsetStrategy: "sqrt" };
  const { training, model, predictions } = fitAll(
    columns,
    type,
    given,
    settings,
  );
  const { outputs } = training.problem;
  const plain = plainWideTree(type, given, training);
  return Math.max(
    largestGap(model.state.importances, plain.importances),
    ...[...plain.predictions].map(([row, means]) =>
      largestGap(
        predictions.subarray(row * outputs, (row + 1) * outputs),
        means,
      ),
    ),
  );
}
