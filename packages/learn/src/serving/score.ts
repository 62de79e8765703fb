// Every way to predict comes through here, which is why they all give the same bits.
import {
  parse,
  predictOptions,
  Refusal,
  type PredictOptions,
  type Table,
} from "@gridfold/spec";
import { explainInputs } from "../explain/contributions.js";
import { explainCost } from "../explain/cost.js";
import { columnOf } from "../features/derive.js";
import {
  readColumns,
  readRows,
  type GivenColumns,
  type Warn,
} from "../features/read-rows.js";
import { boundsOf, intervalsFor } from "../intervals/bounds.js";
import { checkExplainable } from "../models/background.js";
import {
  predictPrepared,
  prepareTable,
  rememberedInputs,
  type FittedModel,
} from "../models/fitted-model.js";

export interface Scores {
  /** Rows × outputs: numbers, or probabilities. */
  scores: Float64Array;
  /** With `interval`: one for each row. */
  lower?: Float64Array;
  upper?: Float64Array;
  /** With `explain`: one for each row. */
  baseValues?: Float64Array;
  /** With `explain`: rows × the model's inputs. */
  contributions?: Float64Array;
}

/** Refuses what the model cannot give. `prefix` goes before an option's name. */
export function checkOptions(
  model: FittedModel,
  options: PredictOptions,
  prefix = "",
): void {
  const { interval, explain } = parse(predictOptions, options);
  if (interval !== undefined) {
    intervalsFor(model, interval, `${prefix}interval`);
  }
  if (explain) checkExplainable(model);
}

export function secondsToExplain(model: FittedModel, rows: number): number {
  return (rows * explainCost(model)) / 1e9;
}

function refuseOverflow(values: Float64Array, rowCount: number): void {
  for (let at = 0; at < values.length; at++) {
    if (!Number.isFinite(values[at])) {
      throw Refusal.at(
        `rows[${Math.floor(at / (values.length / rowCount))}]`,
        "Its values are too large to predict from.",
      );
    }
  }
}

function scoreTable(
  model: FittedModel,
  inputs: Table,
  { interval, explain }: PredictOptions,
  warn: Warn,
): Scores {
  const table = prepareTable(model, inputs, warn);
  const { rowCount } = table;
  const scores = predictPrepared(model, table);
  refuseOverflow(scores, rowCount);
  const extras: Omit<Scores, "scores"> =
    interval === undefined ? {} : boundsOf(model, table, scores, interval);
  if (explain) {
    const columns = model.inputs.map(({ name }) => columnOf(table, name));
    const explained = explainInputs(model, { rowCount, columns });
    extras.baseValues = explained.baseValues;
    extras.contributions = explained.contributions;
  }
  for (const values of Object.values(extras)) refuseOverflow(values, rowCount);
  return { scores, ...extras };
}

/** `rows` map the dataset's own column names to values. */
export function scoreRows(
  model: FittedModel,
  rows: readonly unknown[],
  options: PredictOptions,
  warn: Warn = () => undefined,
): Scores {
  checkOptions(model, options);
  const table = readRows(rows, rememberedInputs(model), warn);
  return scoreTable(model, table, options, warn);
}

/** The same, for values that are held column by column. */
export function scoreColumns(
  model: FittedModel,
  columns: GivenColumns,
  options: PredictOptions,
  warn: Warn,
): Scores {
  checkOptions(model, options);
  const table = readColumns(columns, rememberedInputs(model), warn);
  return scoreTable(model, table, options, warn);
}
