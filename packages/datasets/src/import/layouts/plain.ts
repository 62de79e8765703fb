import {
  Refusal,
  quote,
  suggest,
  type ColumnSummary,
  type ColumnType,
  type ReadOptions,
} from "@gridfold/spec";
import type { ImportContext } from "../context.js";
import { columnNamed, uniqueName, type Column } from "../unite.js";
import type { Input, Layout, Output, Value } from "./layout.js";
import { warnOfLongText } from "./long-text.js";

const TYPES: ColumnType[] = ["number", "text", "boolean", "time"];

/** As a spreadsheet counts days, 1954 to 2064. */
const LIKELY_DAY_NUMBERS = [20_000, 60_000] as const;
const DATE_NAME = /(^|[^a-z])(date|datum|day|datetime|timestamp)($|[^a-z])/i;

/** An ordinary table: every column as it is. */
export function plainLayout(columns: Column[], context: ImportContext): Layout {
  const inputs = carriedInputs(columns, [], [], context);
  return {
    inputs,
    outputs: (valueOf) => carriedOutputs(inputs, valueOf),
    review: async (path, summaries) => {
      warnOfDayNumbers(summaries, context);
      const guessed = inputs.filter(
        ({ column, demand }) => !column.type && demand === "any",
      );
      await warnOfLongText(
        path,
        summaries,
        new Set(guessed.map(({ name }) => name)),
        context,
      );
    },
  };
}

/** A spreadsheet saves a date as its day number once the cell has lost its format. */
function warnOfDayNumbers(
  summaries: ColumnSummary[],
  { warnings }: ImportContext,
): void {
  const [earliest, latest] = LIKELY_DAY_NUMBERS;
  for (const { name, type, min, max } of summaries) {
    if (
      type !== "number" ||
      !DATE_NAME.test(name) ||
      Number(min) < earliest ||
      Number(max) > latest
    ) {
      continue;
    }
    warnings.add(
      "day numbers",
      `Column ${quote(name)} is read as numbers, such as ${min}. If they are a spreadsheet's dates, format them as dates and save the file again.`,
    );
  }
}

/** The columns that a layout has not `used`. They follow its own, and keep their names where they can. */
export function carriedInputs(
  columns: Column[],
  used: Input[],
  ownNames: readonly string[],
  { options, expected = [] }: Pick<ImportContext, "options" | "expected">,
): Input[] {
  const declared = declaredTypes(columns, options);
  for (const { name, type } of expected) {
    const column = columnNamed(columns, name);
    if (column && !declared.has(column)) declared.set(column, type);
  }
  const taken = new Set(ownNames);
  return columns
    .filter((column) => !used.some((input) => input.column === column))
    .map((column) => ({
      column,
      name: uniqueName(column.name, taken),
      demand: declared.get(column) ?? column.rules?.type ?? "any",
    }));
}

/** Leaves out what a trailing delimiter makes: a column with neither a name nor a value. */
export function carriedOutputs(
  inputs: Input[],
  valueOf: (input: Input) => Value,
): Output[] {
  return inputs.flatMap((input) => {
    const { sql, type, isVacant } = valueOf(input);
    if (type === "clock") throw new Error("A time of day cannot be a column");
    return isVacant ? [] : [{ name: input.name, type, sql }];
  });
}

export function refuseUnknownColumn(
  field: string,
  name: string,
  columns: Column[],
): Refusal {
  const names = columns.map((column) => column.name);
  return Refusal.at(
    field,
    `There is no column ${quote(name)}. ${suggest(name, names)}`,
  );
}

function declaredTypes(
  columns: Column[],
  { types }: ReadOptions,
): Map<Column, ColumnType> {
  const declared = new Map<Column, ColumnType>();
  for (const type of TYPES) {
    const field = `options.types.${type}`;
    for (const name of types?.[type] ?? []) {
      const column = columnNamed(columns, name);
      if (!column) throw refuseUnknownColumn(field, name, columns);
      const earlier = declared.get(column) ?? type;
      if (earlier !== type) {
        throw Refusal.at(
          field,
          `${quote(name)} is also listed under "${earlier}". A column has one type.`,
        );
      }
      declared.set(column, type);
    }
  }
  return declared;
}
