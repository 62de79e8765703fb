import { CHUNK_ROWS, type Inputs } from "../features/encoding.js";
import { logOddsLoss, sigmoid } from "../numeric/sigmoid.js";
import { dot } from "./least-squares.js";

/** A number is read as (x − anchor) × factor, and a category as 1 in its own column. */
export interface LogisticDesign {
  inputs: Inputs;
  labels: Float64Array;
  /** By column. The first column is the intercept's, and is 1. */
  anchors: number[];
  factors: number[];
}

/** The mean log loss at some weights, with its derivatives. */
export interface Expansion {
  loss: number;
  gradient: Float64Array;
  hessian: Float64Array[];
}

/**
 * One pass over the rows. A category sets one column of many, so the work for a row grows with
 * the square of the features, not of the columns.
 */
export function expand(
  { inputs, labels, anchors, factors }: LogisticDesign,
  weights: Float64Array,
): Expansion {
  const { rowCount, encodings } = inputs;
  const chunk = () => new Float64Array(Math.min(CHUNK_ROWS, rowCount));
  let next = 1;
  const features = encodings.map((encoding, feature) => {
    const column = next;
    next += encoding.type === "text" ? encoding.categories.length : 1;
    return {
      feature,
      column,
      isText: encoding.type === "text",
      values: chunk(),
    };
  });
  const numbers = [
    { column: 0, values: chunk().fill(1) },
    ...features.filter(({ isText }) => !isText),
  ];
  const texts = features.filter(({ isText }) => isText);
  const [logOdds, errors, curvatures, weighted] = [
    chunk(),
    chunk(),
    chunk(),
    chunk(),
  ];
  const gradient = new Float64Array(next);
  // Each pair of columns is added to one of its two cells, and the two are joined at the end.
  const hessian = Array.from(gradient, () => new Float64Array(next));
  let loss = 0;

  for (let start = 0; start < rowCount; start += CHUNK_ROWS) {
    const count = Math.min(CHUNK_ROWS, rowCount - start);
    logOdds.fill(weights[0]);
    for (const { feature, column, isText, values } of features) {
      inputs.read(feature, start, values.subarray(0, count));
      if (isText) {
        for (let at = 0; at < count; at++) {
          logOdds[at] += weights[(values[at] += column)];
        }
        continue;
      }
      const [anchor, factor, weight] = [
        anchors[column],
        factors[column],
        weights[column],
      ];
      for (let at = 0; at < count; at++) {
        values[at] = (values[at] - anchor) * factor;
        logOdds[at] += weight * values[at];
      }
    }
    let chunkLoss = 0;
    for (let at = 0; at < count; at++) {
      const probability = sigmoid(logOdds[at]);
      chunkLoss += logOddsLoss(labels[start + at], logOdds[at]);
      errors[at] = (probability - labels[start + at]) / rowCount;
      curvatures[at] = (probability * (1 - probability)) / rowCount;
    }
    loss += chunkLoss / rowCount;

    numbers.forEach(({ column, values }, position) => {
      const line = hessian[column];
      gradient[column] += dot(errors, values, count);
      for (let at = 0; at < count; at++) {
        weighted[at] = curvatures[at] * values[at];
      }
      for (const other of numbers.slice(0, position + 1)) {
        line[other.column] += dot(weighted, other.values, count);
      }
      for (const { values: columns } of texts) {
        for (let at = 0; at < count; at++) line[columns[at]] += weighted[at];
      }
    });
    texts.forEach(({ values: columns }, position) => {
      for (let at = 0; at < count; at++) gradient[columns[at]] += errors[at];
      for (const { values: others } of texts.slice(0, position + 1)) {
        for (let at = 0; at < count; at++) {
          hessian[columns[at]][others[at]] += curvatures[at];
        }
      }
    });
  }
  for (let i = 0; i < next; i++) {
    for (let j = 0; j < i; j++) hessian[j][i] = hessian[i][j] += hessian[j][i];
  }
  return { loss, gradient, hessian };
}
