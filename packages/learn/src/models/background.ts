import {
  Refusal,
  traitsOf,
  type NamedColumn,
  type Table,
} from "@gridfold/spec";
import { trainersOf } from "./custom.js";
import type { Fit } from "./fit.js";

/** A walk through a tree holds a set of them in one integer. */
export const MOST_BACKGROUND_ROWS = 32;

/**
 * The made-up rows that a prediction is compared with to explain it. For each of the model's inputs it has
 * numbers, of which a missing one is NaN, or labels.
 */
export type Background = (Float64Array | (string | null)[])[];

interface Explainable extends Fit {
  background?: Background;
}

export function canExplain({ background }: Explainable): boolean {
  return background !== undefined;
}

export function checkExplainable(
  model: Explainable,
): asserts model is Required<Pick<Explainable, "background">> & Fit {
  if (canExplain(model)) return;
  if (trainersOf(model).length > 0) {
    throw new Refusal(
      "Gridfold cannot see inside a model from a trainer, so it has no contributions to give. Its diagnostics say which columns matter.",
    );
  }
  throw new Refusal(
    traitsOf(model.type).reads === "position"
      ? `A ${model.type} model has no features, so it has no contributions to give.`
      : "This model was saved by a version of Gridfold that could not explain predictions. Fit it again to get contributions.",
  );
}

export function backgroundTable(
  inputs: NamedColumn[],
  background: Background,
): Table {
  const columns = inputs.map(({ name, type }, at) => {
    const values = background[at];
    if (type !== "text") return { name, type, values: values as Float64Array };
    const cells = values as (string | null)[];
    const labels = [...new Set(cells)].filter((label) => label !== null);
    const codes = Int32Array.from(cells, (label) =>
      label === null ? -1 : labels.indexOf(label),
    );
    return { name, type, labels, codes };
  });
  return { rowCount: background[0].length, columns };
}

/** Whether one from a file, which may hold anything, has the same number of usable values for every input. */
export function isSoundBackground(
  background: unknown,
  inputs: NamedColumn[],
): boolean {
  if (!Array.isArray(background) || background.length !== inputs.length) {
    return false;
  }
  const lengths = background.map((values: unknown, at) => {
    const isSound =
      inputs[at].type === "text"
        ? Array.isArray(values) &&
          values.every((label) => label === null || typeof label === "string")
        : values instanceof Float64Array &&
          values.every((value) => Math.abs(value) !== Infinity);
    return isSound ? (values as ArrayLike<unknown>).length : 0;
  });
  const [rows = 0] = lengths;
  return (
    rows > 0 &&
    rows <= MOST_BACKGROUND_ROWS &&
    lengths.every((length) => length === rows)
  );
}
