import { CHUNK_ROWS, type Inputs } from "../features/encoding.js";
import { logOddsLoss, sigmoid } from "../numeric/sigmoid.js";
import { dot } from "./least-squares.js";

/** A number is read as (x − anchor) × factor, and a category as 1 in its own column. */
export interface LogisticDesign {
  inputs: Inputs;
  labels: Float64Array;
  /** Their mean is 1. */
  rowWeights: Float64Array | undefined;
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

/** One feature in a chunk of rows: its numbers, or the columns that its categories set. */
interface Feature {
  column: number;
  isText: boolean;
  values: Float64Array;
}

/** What each row of a chunk adds to the derivatives. */
interface RowTerms {
  count: number;
  errors: Float64Array;
  curvatures: Float64Array;
}

/** Fills the features' values and `logOdds`, for the rows from `start` on. */
function readRows(
  { inputs, anchors, factors }: LogisticDesign,
  features: Feature[],
  weights: Float64Array,
  start: number,
  logOdds: Float64Array,
): void {
  const count = logOdds.length;
  logOdds.fill(weights[0]);
  features.forEach(({ column, isText, values }, feature) => {
    inputs.read(feature, start, values.subarray(0, count));
    if (isText) {
      for (let at = 0; at < count; at++) {
        logOdds[at] += weights[(values[at] += column)];
      }
      return;
    }
    const anchor = anchors[column];
    const factor = factors[column];
    const weight = weights[column];
    for (let at = 0; at < count; at++) {
      values[at] = (values[at] - anchor) * factor;
      logOdds[at] += weight * values[at];
    }
  });
}

/** Each pair of columns is added to one of its two cells of the Hessian. */
function addDerivatives(
  { gradient, hessian }: Expansion,
  features: Feature[],
  { count, errors, curvatures }: RowTerms,
  weighted: Float64Array,
): void {
  const numbers = features.filter(({ isText }) => !isText);
  const texts = features.filter(({ isText }) => isText);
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

/**
 * One pass over the rows. A category sets one column of many, so the work for a row grows with
 * the square of the features, not of the columns.
 */
export function expand(
  design: LogisticDesign,
  weights: Float64Array,
): Expansion {
  const { labels, rowWeights } = design;
  const { rowCount, encodings } = design.inputs;
  const chunk = () => new Float64Array(Math.min(CHUNK_ROWS, rowCount));
  let next = 1;
  const features = encodings.map((encoding) => {
    const column = next;
    next += encoding.type === "text" ? encoding.categories.length : 1;
    return { column, isText: encoding.type === "text", values: chunk() };
  });
  const withIntercept = [
    { column: 0, isText: false, values: chunk().fill(1) },
    ...features,
  ];
  const [logOdds, errors, curvatures, scratch] = Array.from(
    { length: 4 },
    chunk,
  );
  const gradient = new Float64Array(next);
  const hessian = Array.from(gradient, () => new Float64Array(next));
  const expansion = { loss: 0, gradient, hessian };

  for (let start = 0; start < rowCount; start += CHUNK_ROWS) {
    const count = Math.min(CHUNK_ROWS, rowCount - start);
    readRows(design, features, weights, start, logOdds.subarray(0, count));
    let chunkLoss = 0;
    for (let at = 0; at < count; at++) {
      const weight = rowWeights ? rowWeights[start + at] : 1;
      const probability = sigmoid(logOdds[at]);
      chunkLoss += weight * logOddsLoss(labels[start + at], logOdds[at]);
      errors[at] = (weight * (probability - labels[start + at])) / rowCount;
      curvatures[at] = (weight * probability * (1 - probability)) / rowCount;
    }
    expansion.loss += chunkLoss / rowCount;
    addDerivatives(
      expansion,
      withIntercept,
      { count, errors, curvatures },
      scratch,
    );
  }
  for (let i = 0; i < next; i++) {
    for (let j = 0; j < i; j++) hessian[j][i] = hessian[i][j] += hessian[j][i];
  }
  return expansion;
}
