import type { ColumnType } from "@gridfold/spec";
import type { EmptyIf } from "../output/tally.js";
import {
  NOT_FINITE,
  OUT_OF_RANGE,
  listedNumbers,
  listedWords,
  sqlAny,
  usualTextWords,
  usualValueWords,
  type Emptying,
} from "./missing.js";
import type { MissingValues, Notation, ValueType } from "./notation.js";
import {
  EXACT_BELOW,
  hasLeadingZero,
  isTooLong,
  wholeNumber,
} from "./numbers.js";
import { sqlClean, sqlIsClean } from "./padding.js";

/** How one column becomes values. */
export type Reading =
  /** The file has typed it already. */
  | { kind: "typed"; type: ColumnType }
  | { kind: "text"; isDeclared: boolean }
  | { kind: "notation"; notation: Notation; isDeclared: boolean };

export function typeOf(reading: Reading): ValueType {
  if (reading.kind === "notation") return reading.notation.type;
  return reading.kind === "typed" ? reading.type : "text";
}

/** The SQL that turns one column of raw values into typed ones. */
export interface ConversionSql {
  raw: string;
  /** The name of the typed column. */
  alias: string;
  steps: string[];
}

/** How a conversion accounts for the values that it replaces by NULL. */
export interface Counters {
  emptyIf: EmptyIf;
  /** SQL for a value that does not fit the column's notation. */
  misfit: string;
}

/**
 * Each step is an expression over the step before. Most values are settled by the first, which
 * is cheap. Only the rest are cleaned, compared with the missing words and parsed in full.
 */
type Steps = [
  quick: string,
  unsettledText: string,
  parsed: string,
  value: string,
];

interface Names {
  raw: string;
  quick: string;
  text: string;
  parsed: string;
}

export function conversionOf(
  raw: string,
  reading: Reading,
  counters: Counters,
  missing: MissingValues,
): ConversionSql {
  const alias = `${raw}_value`;
  const names = {
    raw,
    quick: `${raw}_quick`,
    text: `${raw}_text`,
    parsed: `${raw}_parsed`,
  };
  const [quick, text, parsed, value] = stepsOf(
    reading,
    names,
    counters,
    missing,
  );
  const steps = [
    `${quick} AS ${names.quick}`,
    `${text} AS ${names.text}`,
    `${parsed} AS ${names.parsed}`,
    `${value} AS ${alias}`,
  ];
  return { raw, alias, steps };
}

/** A query that converts columns of `source`, verifies every value, and keeps the rows' order. */
export function sqlConvert(
  source: string,
  conversions: ConversionSql[],
): string {
  const stepped = [0, 1, 2, 3].reduce(
    (inner, step) =>
      `SELECT *, ${conversions.map(({ steps }) => steps[step]).join(", ")} FROM (${inner})`,
    source,
  );
  return `SELECT ${conversions.map(({ alias }) => alias).join(", ")} FROM (${stepped})`;
}

function stepsOf(
  reading: Reading,
  names: Names,
  counters: Counters,
  missing: MissingValues,
): Steps {
  const { raw, text } = names;
  const { emptyIf } = counters;
  switch (reading.kind) {
    case "typed":
      return [
        "NULL",
        "NULL",
        "NULL",
        emptyIf(unfitValues(raw, reading.type, missing), raw),
      ];
    case "text": {
      const words = [
        ...listedWords(text, missing),
        ...(reading.isDeclared ? [] : usualTextWords(text)),
      ];
      return [
        "NULL",
        `CASE WHEN ${sqlIsClean(raw)} THEN ${raw} ELSE ${sqlClean(raw)} END`,
        "NULL",
        emptyIf(words, text),
      ];
    }
    case "notation":
      return notationSteps(reading, names, counters, missing);
  }
}

function notationSteps(
  { notation, isDeclared }: Extract<Reading, { kind: "notation" }>,
  { raw, quick, text, parsed }: Names,
  { emptyIf, misfit }: Counters,
  missing: MissingValues,
): Steps {
  const isNumber = notation.type === "number";
  // Unless the user asked for numbers, a value that would change makes the column text.
  const losses = isNumber && !isDeclared ? [isTooLong] : [];
  const guards = [
    sqlIsLikely(quick, notation),
    `NOT ${sqlAny(listedWords(raw, missing))}`,
  ];
  if (notation === wholeNumber && !isDeclared) {
    losses.push(hasLeadingZero);
    guards.push(`NOT ${hasLeadingZero(raw)}`);
  }

  const isLossless = losses.map((loss) => ` AND NOT ${loss(text)}`).join("");
  const words = [...listedWords(text, missing), ...usualValueWords(text)];
  const inFull = `coalesce(CASE WHEN true${isLossless} THEN ${notation.parse(text)} END, ${misfit})`;
  return [
    notation.shortcut?.(raw) ?? "NULL",
    `CASE WHEN ${guards.join(" AND ")} THEN NULL ELSE ${sqlClean(raw)} END`,
    `CASE WHEN ${text} IS NULL THEN ${quick} ELSE ${emptyIf(words, inFull)} END`,
    isNumber ? emptyIf(unfitValues(parsed, "number", missing), parsed) : parsed,
  ];
}

/** A shortcut's odd results are parsed again: DuckDB's cast takes 01/02/03 for a day in the year 1. */
function sqlIsLikely(quick: string, { type }: Notation): string {
  if (type === "number") return `abs(${quick}) < ${EXACT_BELOW}`;
  if (type === "time") {
    return `${quick} BETWEEN TIMESTAMP '1000-01-01' AND TIMESTAMP '9999-12-31'`;
  }
  return `${quick} IS NOT NULL`;
}

/** Typed values that a dataset does not hold. */
function unfitValues(
  value: string,
  type: ColumnType,
  missing: MissingValues,
): Emptying[] {
  switch (type) {
    case "number":
      return [
        { reason: NOT_FINITE, condition: `NOT isfinite(${value})` },
        ...listedNumbers(value, missing),
      ];
    case "time":
      return [
        {
          reason: OUT_OF_RANGE,
          condition: `${value} < TIMESTAMP '0001-01-01' OR ${value} >= TIMESTAMP '10000-01-01'`,
        },
      ];
    case "text":
      return listedWords(value, missing);
    case "boolean":
      return [];
  }
}
