import type {
  Column,
  ModelView,
  RememberedColumn,
  Table,
} from "@gridfold/spec";
import { columnOf, derive } from "../features/derive.js";
import { LabelMatcher, matchLabels } from "../features/match-labels.js";
import {
  checkClock,
  checkPositions,
  readRows,
  warnOfCode,
  type Warn,
} from "../features/read-rows.js";
import { remembered as once } from "../numeric/remembered.js";
import type { Background } from "./background.js";
import type { Members } from "./ensemble.js";
import { predictFeatures, type Fit } from "./fit.js";
import type { Intervals } from "./intervals.js";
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
  /** For a regression. Models of earlier versions lack it. */
  intervals?: Intervals;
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

/** The fit or member that reads positions, which has no stand-in for a missing one. */
function findKernel(model: Fit): Fit | undefined {
  const fits = modelType(model.type).combinesWinners
    ? (model.state as Members).members.map(({ fits: [first] }) => first)
    : [model];
  return fits.find(({ type }) => modelType(type).reads === "position");
}

/** Checks a user's inputs, adds the derived features, and spells labels as training did. */
export function prepareTable(
  model: FittedModel,
  inputs: Table,
  warn: Warn,
): Table {
  const clocks = model.derived.flatMap((step) =>
    step.type === "clock" ? step.inputs : [],
  );
  for (const input of rememberedInputs(model)) {
    const column = columnOf(inputs, input.name);
    if (clocks.includes(input.name)) checkClock(column, input);
    warnOfCode(column, input, warn);
  }
  const table = derive(inputs, model.derived);
  const matched = new Map<string, Column>();
  for (const [name, matcher] of labelMatchers(model)) {
    const column = columnOf(table, name);
    if (column.type === "text") {
      matched.set(name, matchLabels(column, matcher, warn));
    }
  }
  const position = findKernel(model)?.encodings ?? [];
  checkPositions(position.map(({ name }) => columnOf(table, name)));
  return {
    rowCount: table.rowCount,
    columns: table.columns.map((each) => matched.get(each.name) ?? each),
  };
}

/** Rows × outputs, from what `prepareTable` gave. */
export function predictPrepared(
  model: FittedModel,
  table: Table,
): Float64Array {
  const features = model.encodings.map(({ name }) => columnOf(table, name));
  return predictFeatures(
    modelType(model.type),
    model,
    features,
    table.rowCount,
  );
}

/** Rows × outputs. `rows` map the dataset's own column names to values. */
export function predictRows(
  model: FittedModel,
  rows: readonly unknown[],
  warn: Warn = () => undefined,
): Float64Array {
  const table = readRows(rows, rememberedInputs(model), warn);
  return predictPrepared(model, prepareTable(model, table, warn));
}
