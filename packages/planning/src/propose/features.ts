import {
  A_FLAG,
  A_TIME,
  defaultFeatures,
  type FeatureChoice,
  type LeftOut,
  type StoredDataset,
} from "@gridfold/datasets";
import {
  quoteAll,
  Refusal,
  traceSources,
  type ColumnSummary,
  type NamedColumn,
} from "@gridfold/spec";
import { findFlags } from "./flags.js";
import { seemsWhole, whyAnId } from "./ids.js";

/** Relative to the values: what arithmetic leaves in doubles, and in floats or six printed decimals. */
const DOUBLE_NOISE = 1e-12;
const PRINTED_NOISE = 5e-6;
const MOST_ROUNDINGS = 5;

/** Every quarter of an hour. */
const MOST_TIMETABLE_LEVELS = 96;
const ROWS_FOR_A_LEVEL = 10;

export function hardlyVaries(
  { min, max }: ColumnSummary,
  noise = PRINTED_NOISE,
): boolean {
  return Number(max) - Number(min) <= noise * Math.abs(Number(max));
}

function isConstant(column: ColumnSummary, distinct: number): boolean {
  // Missing text is a category of its own, and boost and mlp learn from a missing number.
  if (column.missing > 0) return false;
  if (distinct === 1) return true;
  const noise = distinct <= MOST_ROUNDINGS ? PRINTED_NOISE : DOUBLE_NOISE;
  return (
    column.type === "number" &&
    !seemsWhole(column) &&
    hardlyVaries(column, noise)
  );
}

/** A few times that recur, such as whole hours: a linear model can give each its own level. */
function isTimetable(distinct: number, rows: number): boolean {
  return (
    distinct <= MOST_TIMETABLE_LEVELS && rows >= ROWS_FOR_A_LEVEL * distinct
  );
}

/** Each reason, with the columns that it holds for. */
export function groupByReason(leftOut: LeftOut[]): [string, string[]][] {
  const reasons = new Set(leftOut.map(({ reason }) => reason));
  return [...reasons].map((reason) => [
    reason,
    leftOut.filter((each) => each.reason === reason).map(({ name }) => name),
  ]);
}

export function describeLeftOut(leftOut: LeftOut[]): string[] {
  const lines = groupByReason(leftOut).map(
    ([reason, names]) => `- ${reason}: ${quoteAll(names)}`,
  );
  return lines.length > 0 ? ["Left out:", ...lines] : [];
}

export function noFeatureLeft(leftOut: LeftOut[]): Refusal {
  const cause = "No column is left to predict it from.";
  return Refusal.at("target", [cause, ...describeLeftOut(leftOut)].join(" "));
}

/**
 * The default features, less those that only seem useless. Such guesses belong where their user is
 * told of them and can correct them.
 */
export async function proposeFeatures(
  dataset: StoredDataset,
  choice: FeatureChoice,
): Promise<{ features: NamedColumn[]; leftOut: LeftOut[] }> {
  const usual = defaultFeatures(choice);
  const names = usual.features.map(({ name }) => name);
  const flags = await findFlags(dataset, names, choice.distinct);
  const clocks = choice.derived.flatMap(({ type, inputs }) =>
    type === "clock" ? inputs : [],
  );
  const doubts = dataset.columns
    .filter(({ name }) => names.includes(name))
    .flatMap((column) => {
      const { name } = column;
      const distinct = choice.distinct.get(name) ?? 0;
      if (isConstant(column, distinct)) return { name, reason: "constant" };
      if (flags.includes(name)) return { name, reason: A_FLAG };
      // As a category it would miss every time that training lacks, and its hours are derived.
      if (clocks.includes(name) && !isTimetable(distinct, dataset.rows)) {
        return { name, reason: A_TIME };
      }
      const reason = whyAnId(column, dataset, distinct);
      return reason === undefined ? [] : { name, reason };
    });
  // A config needs a feature, and a table's only other column is likelier to be one than an id.
  const dropped = doubts.length < names.length ? doubts : [];
  const features = usual.features.filter(
    ({ name }) => !dropped.some((each) => each.name === name),
  );
  const { sources } = traceSources(
    features.map(({ name }) => name),
    choice.derived,
  );
  const unused = [...usual.leftOut, ...dropped].filter(
    ({ name }) =>
      !sources.includes(name) &&
      dataset.columns.some((column) => column.name === name),
  );
  return { features, leftOut: unused };
}
