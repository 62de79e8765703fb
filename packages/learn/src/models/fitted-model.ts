import {
  type ModelDescription,
  type ModelView,
  type RememberedColumn,
  type Table,
} from "@gridfold/spec";
import { columnOf, derive } from "../features/derive.js";
import { LabelMatcher, matchLabels } from "../features/match-labels.js";
import {
  checkClock,
  checkPositions,
  readColumns,
  readRows,
  warnOfCode,
  type GivenColumns,
  type Warn,
} from "../features/read-rows.js";
import { remembered as once } from "../numeric/remembered.js";
import type { Background } from "./background.js";
import { predictFeatures, type Fit } from "./fit.js";
import { modelType } from "./registry.js";

/** A model with its whole feature pipeline: inputs, derivations, encodings, then the fit. */
export interface FittedModel extends Fit {
  target: string;
  /** For two classes, if it is not the usual one. */
  threshold?: number;
  /** How the inputs were read for training. Models of earlier versions lack it. */
  remembered?: RememberedColumn[];
  /** What explanations compare a row with. Kernels and models of earlier versions lack it. */
  background?: Background;
}

/** Where a model came from and how it scored. A download has it, and a stored model does not. */
export type Provenance = Pick<
  ModelView,
  "id" | "experiment" | "model" | "train" | "test" | "createdAt"
> &
  // Files of release 0.1.0 lack these.
  Partial<Pick<ModelView, "trainedOnAllRows" | "refittedFrom">>;

export interface SavedModel extends FittedModel {
  provenance?: Provenance;
}

/** The inputs, each with what the model remembers of it. */
export const rememberedInputs = once(
  ({ inputs, remembered = [] }: FittedModel): RememberedColumn[] => {
    const byName = new Map(remembered.map((column) => [column.name, column]));
    return inputs.map((input) => byName.get(input.name) ?? input);
  },
);

/** By the name of each text feature. */
export const labelMatchers = once((model: FittedModel) => {
  const readings = new Map(
    rememberedInputs(model).map(({ name, reading }) => [name, reading]),
  );
  const matchers = new Map<string, LabelMatcher>();
  for (const encoding of model.encodings) {
    if (encoding.type !== "text") continue;
    const { name, categories } = encoding;
    matchers.set(name, new LabelMatcher(categories, readings.get(name)));
  }
  return matchers;
});

function predictTable(
  model: FittedModel,
  inputs: Table,
  warn: Warn,
): Float64Array {
  const { type, derived, encodings } = model;
  const clocks = derived.flatMap((step) =>
    step.type === "clock" ? step.inputs : [],
  );
  for (const input of rememberedInputs(model)) {
    const column = columnOf(inputs, input.name);
    if (clocks.includes(input.name)) checkClock(column, input);
    warnOfCode(column, input, warn);
  }
  const table = derive(inputs, derived);
  const features = encodings.map(({ name }) => {
    const column = columnOf(table, name);
    const matcher = labelMatchers(model).get(name);
    return matcher && column.type === "text"
      ? matchLabels(column, matcher, warn)
      : column;
  });
  if (modelType(type).reads === "position") checkPositions(features);
  return predictFeatures(modelType(type), model, features, table.rowCount);
}

/** Rows × outputs. `rows` map the dataset's own column names to values. */
export function predictRows(
  model: FittedModel,
  rows: readonly unknown[],
  warn: Warn = () => undefined,
): Float64Array {
  const table = readRows(rows, rememberedInputs(model), warn);
  return predictTable(model, table, warn);
}

/** The same, for values that are held column by column. */
export function predictColumns(
  model: FittedModel,
  columns: GivenColumns,
  warn: Warn,
): Float64Array {
  const table = readColumns(columns, rememberedInputs(model), warn);
  return predictTable(model, table, warn);
}

export function describeModel(model: FittedModel): ModelDescription {
  const { type, params, target, classes, inputs, encodings, state } = model;
  const explanation = modelType(type).explain(state, encodings);
  const features = modelType(type).reads === "position" ? inputs : encodings;
  return {
    type,
    params,
    target,
    ...(classes && { classes }),
    ...(model.threshold !== undefined && { threshold: model.threshold }),
    ...(model.logTarget && { logTarget: true }),
    inputs,
    ...(model.remembered && { remembered: model.remembered }),
    features,
    ...explanation,
  };
}
