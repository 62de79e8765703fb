import {
  counted,
  describeValue,
  EXPECTED_CLOCK,
  fieldName,
  findColumn,
  lookUpColumn,
  nameKey,
  nearest,
  quote,
  quoteAll,
  readClock,
  readText,
  Refusal,
  type Column,
  type NumericColumn,
  type RememberedColumn,
  type Table,
} from "@gridfold/spec";
import { couldBeFill, liesApart } from "./fill-shapes.js";
import { joinTime, readMonthName } from "./join-time.js";
import { LabelMatcher } from "./match-labels.js";
import { ValueReader } from "./value-reader.js";

export type Warn = (warning: string) => void;

/** A key that is simply absent is more often a misspelling than an unknown value. */
function cellOf(
  row: unknown,
  index: number,
  name: string,
  wanted: readonly RememberedColumn[],
): unknown {
  if (typeof row !== "object" || row === null || Array.isArray(row)) {
    throw Refusal.at(
      fieldName(["rows", index]),
      `must map column names to values, not be ${describeValue(row)}.`,
    );
  }
  const cells = row as Record<string, unknown>;
  if (Object.hasOwn(cells, name)) return cells[name];
  const keys = Object.keys(cells);
  const alike = keys.filter((key) => nameKey(key) === nameKey(name));
  if (alike.length === 1) return cells[alike[0]];
  const misspelt = nearest(
    name,
    keys.filter((key) => !lookUpColumn(wanted, key)),
  );
  const hint = misspelt === undefined ? "" : ` The row has ${quote(misspelt)}.`;
  const parts = Object.values(lookUpColumn(wanted, name)?.parts ?? {});
  const otherwise = parts.length > 0 ? `, or else ${quoteAll(parts)}` : "";
  throw Refusal.at(
    fieldName(["rows", index, name]),
    `is required${otherwise}. Give null when the value is unknown.${hint}`,
  );
}

/** Values that a program can give, and JSON cannot. */
function simplify(cell: unknown): unknown {
  if (cell instanceof Date) {
    return Number.isNaN(cell.getTime()) ? String(cell) : cell.toISOString();
  }
  if (Number.isNaN(cell)) return "";
  return typeof cell === "bigint" ? String(cell) : (cell ?? "");
}

function readColumn(
  rowCount: number,
  cellAt: (index: number) => unknown,
  { name, type, reading }: RememberedColumn,
  warn: Warn,
): Column {
  const fieldAt = (index: number) => fieldName(["rows", index, name]);
  if (type !== "text") {
    const reader = new ValueReader(type, reading);
    const values = new Float64Array(rowCount);
    for (let index = 0; index < rowCount; index++) {
      const cell = simplify(cellAt(index));
      const value = cell === "" ? NaN : reader.read(cell);
      if (value === undefined) {
        throw Refusal.at(fieldAt(index), reader.explain(cell));
      }
      values[index] = value;
    }
    const warning = reader.warningOn(name);
    if (warning) warn(warning);
    return { name, type, values };
  }
  const suffix = fieldAt(0).slice("rows[0]".length);
  const texts = Array.from({ length: rowCount }, (_, index) => {
    const cell = simplify(cellAt(index));
    return cell === "" ? null : readText(cell, `rows[${index}]${suffix}`);
  });
  const labels = [...new Set(texts)].filter((text) => text !== null).sort();
  const codeOf = new Map<string | null, number>(
    labels.map((label, code) => [label, code]),
  );
  return {
    name,
    type,
    labels,
    codes: Int32Array.from(texts, (text) => codeOf.get(text) ?? -1),
  };
}

/** Whether these names give a time's parts, and not the time itself. */
export function givesParts(
  names: readonly string[],
  { name, parts = {} }: RememberedColumn,
): boolean {
  const keys = names.map(nameKey);
  const sources = Object.values(parts);
  return (
    sources.length > 0 &&
    !keys.includes(nameKey(name)) &&
    sources.every((source) => keys.includes(nameKey(source)))
  );
}

/** A row's time as text, put together as the import did for training. Null if a part is missing. */
function joinParts(
  { parts = {}, reading }: RememberedColumn,
  index: number,
  cellNamed: (name: string) => unknown,
): string | null {
  const values = Object.entries(parts).map(([part, name]) => {
    const cell = simplify(cellNamed(name));
    const reader =
      part === "date"
        ? new ValueReader("time", reading)
        : new ValueReader("number");
    const month =
      part === "month" && typeof cell === "string" && readMonthName(cell);
    const value = month || reader.read(cell);
    if (value === undefined) {
      throw Refusal.at(fieldName(["rows", index, name]), reader.explain(cell));
    }
    return [part, value] as const;
  });
  if (values.some(([, value]) => Number.isNaN(value))) return null;
  const time = joinTime(Object.fromEntries(values));
  if (!Number.isNaN(time)) return new Date(time).toISOString();
  const given = Object.values(parts).map(
    (name) => `${name} ${describeValue(cellNamed(name))}`,
  );
  throw Refusal.at(
    fieldName(["rows", index]),
    `There is no time with ${given.join(", ")}.`,
  );
}

/** Turns a user's `{column: value}` rows into columns. Other keys are ignored. */
export function readRows(
  rows: readonly unknown[],
  columns: readonly RememberedColumn[],
  warn: Warn,
): Table {
  const cellAt = (column: RememberedColumn) => (index: number) => {
    const row = rows[index];
    return column.parts && givesParts(Object.keys(row ?? {}), column)
      ? joinParts(column, index, (name) => cellOf(row, index, name, columns))
      : cellOf(row, index, column.name, columns);
  };
  return {
    rowCount: rows.length,
    columns: columns.map((column) =>
      readColumn(rows.length, cellAt(column), column, warn),
    ),
  };
}

/**
 * Values by column name. In a Float64Array, which is never changed, NaN is a missing value, times
 * are milliseconds since 1970, and true is 1. Any other list is read as the values of rows are.
 */
export type GivenColumns = Readonly<Record<string, ArrayLike<unknown>>>;

/** Times are those of the years 0 to 9999: kernels make a table of the days between a time and their readings. */
const BOUNDS = {
  number: [-Number.MAX_VALUE, Number.MAX_VALUE],
  boolean: [0, 1],
  time: [-62_167_219_200_000, 253_402_300_799_999],
};

function checkBounds({ name, type, values }: NumericColumn): void {
  const [least, most] = BOUNDS[type];
  for (let row = 0; row < values.length; row++) {
    if (values[row] < least || values[row] > most) {
      throw Refusal.at(
        fieldName(["rows", row, name]),
        `${values[row]} is not a possible ${type}.`,
      );
    }
  }
}

export function readColumns(
  given: GivenColumns,
  wanted: readonly RememberedColumn[],
  warn: Warn,
): Table {
  if (typeof given !== "object" || given === null || Array.isArray(given)) {
    throw Refusal.at(
      "columns",
      `must map column names to lists of values, not be ${describeValue(given)}.`,
    );
  }
  const lists = Object.entries(given).map(([name, cells]) => ({
    name,
    type: "text" as const,
    cells,
  }));
  let rowCount: number | undefined;
  const listNamed = (name: string) => {
    const { cells } = findColumn(lists, name, "columns");
    const field = fieldName(["columns", name]);
    if (!Array.isArray(cells) && !ArrayBuffer.isView(cells)) {
      throw Refusal.at(field, "must be a list of values.");
    }
    rowCount ??= cells.length;
    if (cells.length !== rowCount) {
      throw Refusal.at(
        field,
        `has ${counted(cells.length, "value")}, but the column before it has ${rowCount}.`,
      );
    }
    return cells;
  };
  const columns = wanted.map((input): Column => {
    const { name, type, reading, parts = {} } = input;
    if (givesParts(Object.keys(given), input)) {
      const [{ length }] = Object.values(parts).map(listNamed);
      const timeAt = (row: number) =>
        joinParts(input, row, (part): unknown => listNamed(part)[row]);
      return readColumn(length, timeAt, input, warn);
    }
    const cells = listNamed(name);
    if (type === "text" || !(cells instanceof Float64Array)) {
      return readColumn(
        cells.length,
        (row): unknown => cells[row],
        input,
        warn,
      );
    }
    const values = new ValueReader(type, reading).readAll(cells);
    const column = { name, type, values };
    checkBounds(column);
    return column;
  });
  return { rowCount: rowCount ?? 0, columns };
}

/** Latitude, longitude and time must all be there, and the place must be on the globe. */
export function checkPositions(columns: Column[]): void {
  const bounds = [90, 360, Infinity];
  columns.forEach((column, index) => {
    if (column.type === "text") return;
    const row = column.values.findIndex(
      (value) => !(Math.abs(value) <= bounds[index]),
    );
    if (row < 0) return;
    const value = column.values[row];
    const problem = Number.isNaN(value)
      ? "A kernel cannot do without it."
      : `${value} is off the globe.`;
    throw Refusal.at(fieldName(["rows", row, column.name]), problem);
  });
}

/** A clock that cannot be read must not pass for a missing one. */
export function checkClock(
  column: Column,
  { reading }: RememberedColumn,
): void {
  if (column.type !== "text") return;
  const gaps = new LabelMatcher([], reading);
  const isStray = column.labels.map(
    (label) => Number.isNaN(readClock(label)) && gaps.match(label) !== null,
  );
  const row = column.codes.findIndex((code) => isStray[code]);
  if (row < 0) return;
  throw Refusal.at(
    fieldName(["rows", row, column.name]),
    `must be ${EXPECTED_CLOCK}, not ${describeValue(column.labels[column.codes[row]])}.`,
  );
}

/** Training cannot have taught a code that it never had. A row alone does not prove one, so it is kept. */
export function warnOfCode(
  column: Column,
  { range }: RememberedColumn,
  warn: Warn,
): void {
  if (column.type !== "number" || !range) return;
  const [least, most] = range;
  const code = column.values.find(
    (value) =>
      (value < least || value > most) &&
      couldBeFill(value) &&
      liesApart(value, least, most),
  );
  if (code === undefined) return;
  warn(
    `${code} in ${quote(column.name)} may be a missing-value code, since training had ${least} to ${most}. ` +
      `It is used as a number: if it is unknown, leave it empty or give null.`,
  );
}
