import assert from "node:assert";
import {
  type Column,
  type Explanation,
  type ParamsOf,
  type Table,
} from "@gridfold/spec";
import type { Encoding, Inputs } from "../features/encoding.js";
import { sharpen } from "../problem/sharpen.js";
import { predictInputs, type Fit } from "./fit.js";
import type { ModelType } from "./model-type.js";

export interface Member {
  /** The name of its entry. */
  model: string;
  weight: number;
  /** They are averaged. Their inputs are among the ensemble's own features. */
  fits: Fit[];
}

export interface Members {
  /** Heaviest first. The weights are above 0, and add up to 1. */
  members: Member[];
  /** For a classifier that is calibrated: what the weighted mean is then sharpened by. */
  sharpness?: number;
}

type Lookup = (fit: Fit) => Pick<ModelType<never, unknown>, "predict">;

/** Members read so many rows at a time, which bounds the copy of them. */
const BATCH_ROWS = 65_536;

/** While they are weighed: a dozen members, each of whose predictions is held three times. */
const BYTES_PER_PREDICTION = 12 * 3 * 8;

/** An import removes this character, so no category has it. */
const NEVER_MET = "\0";

function columnFrom(encoding: Encoding, values: Float64Array): Column {
  const { name } = encoding;
  if (encoding.type !== "text") return { name, type: encoding.type, values };
  const { categories } = encoding;
  const labels = [...categories.map((label) => label ?? NEVER_MET), NEVER_MET];
  const missing = categories.indexOf(null);
  const codes = Int32Array.from(values, (index) => {
    if (index < 0) return categories.length;
    return index === missing ? -1 : index;
  });
  return { name, type: "text", labels, codes };
}

/** Each fit has its own medians and categories, so it is given the rows as they were before encoding. */
export function decodeRows(
  inputs: Inputs,
  start: number,
  count: number,
): Table {
  const columns = inputs.encodings.map((encoding, feature) => {
    const values = new Float64Array(count);
    inputs.read(feature, start, values, true);
    return columnFrom(encoding, values);
  });
  return { rowCount: count, columns };
}

function predictMembers(
  typeOf: Lookup,
  { members, sharpness }: Members,
  inputs: Inputs,
): Float64Array {
  const classes = members[0].fits[0].classes?.length ?? 0;
  const outputs = classes > 2 ? classes : 1;
  const sums = new Float64Array(inputs.rowCount * outputs);
  for (let start = 0; start < inputs.rowCount; start += BATCH_ROWS) {
    const count = Math.min(BATCH_ROWS, inputs.rowCount - start);
    const table = decodeRows(inputs, start, count);
    for (const { weight, fits } of members) {
      for (const fit of fits) {
        const predicted = predictInputs(typeOf(fit), fit, table);
        for (let at = 0; at < predicted.length; at++) {
          sums[start * outputs + at] += (weight / fits.length) * predicted[at];
        }
      }
    }
  }
  return sharpness === undefined ? sums : sharpen(sums, outputs, sharpness);
}

function describeMembers({ members }: Members): Explanation {
  return {
    members: members.map(({ model, weight, fits }) => ({
      model,
      type: fits[0].type,
      params: fits[0].params,
      weight,
      fits: fits.length,
    })),
  };
}

/** A weighted mean of other models. They come from the other entries, so it has no fit of its own. */
export function ensembleOf(
  typeOf: Lookup,
): ModelType<ParamsOf<"ensemble">, Members> {
  return {
    exportsAs: "members",
    fit: () => assert.fail("An ensemble is made of the other entries' fits"),
    predict: (state, inputs) => predictMembers(typeOf, state, inputs),
    explain: describeMembers,
    // Each of its fits is checked as a model is.
    isSound: () => true,
    cost: (_, { scoredRows, problem }) =>
      3e8 +
      40_000 * Math.min(scoredRows, 30_000) +
      1000 * scoredRows * problem.outputs,
    memory: (_, { refitRows, problem }) =>
      BYTES_PER_PREDICTION * refitRows * problem.outputs,
  };
}
