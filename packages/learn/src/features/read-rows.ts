import {
  counted,
  describeValue,
  fieldName,
  findColumn,
  lookUpColumn,
  nearest,
  quote,
  quoteAll,
  readNumeric,
  readText,
  Refusal,
  type Column,
  type NamedColumn,
  type NumericColumn,
  type Table,
} from "@gridfold/spec";
import type { Encoding } from "./encoding.js";

/** A key that is simply absent is more often a misspelling than an unknown value. */
function cellOf(
  row: unknown,
  index: number,
  name: string,
  wanted: readonly NamedColumn[],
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
  const alike = keys.filter(
    (key) => key.trim().toLowerCase() === name.toLowerCase(),
  );
  if (alike.length === 1) return cells[alike[0]];
  const misspelt = nearest(
    name,
    keys.filter((key) => !lookUpColumn(wanted, key)),
  );
  const hint = misspelt === undefined ? "" : ` The row has ${quote(misspelt)}.`;
  throw Refusal.at(
    fieldName(["rows", index, name]),
    `is required. Give null when the value is unknown.${hint}`,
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
  { name, type }: NamedColumn,
): Column {
  const suffix = fieldName(["rows", 0, name]).slice("rows[0]".length);
  const readCell = <Value>(
    index: number,
    missing: Value,
    read: (cell: unknown, field: string) => Value,
  ) => {
    const cell = simplify(cellAt(index));
    return cell === "" ? missing : read(cell, `rows[${index}]${suffix}`);
  };

  if (type !== "text") {
    const read = (cell: unknown, field: string) =>
      typeof cell === "string" && cell.trim() === ""
        ? NaN
        : readNumeric(cell, type, field);
    const values = new Float64Array(rowCount);
    for (let index = 0; index < rowCount; index++) {
      values[index] = readCell(index, NaN, read);
    }
    return { name, type, values };
  }
  const texts = Array.from({ length: rowCount }, (_, index) =>
    readCell<string | null>(index, null, readText),
  );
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

/** Turns a user's `{column: value}` rows into columns. Other keys are ignored. */
export function readRows(
  rows: readonly unknown[],
  columns: readonly NamedColumn[],
): Table {
  return {
    rowCount: rows.length,
    columns: columns.map((column) =>
      readColumn(
        rows.length,
        (index) => cellOf(rows[index], index, column.name, columns),
        column,
      ),
    ),
  };
}

/**
 * Values by column name. A Float64Array is used as it is: NaN is a missing value, times are
 * milliseconds since 1970, and true is 1. Any other list is read as the values of rows are.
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
  wanted: readonly NamedColumn[],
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
  const columns = wanted.map(({ name, type }): Column => {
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
    if (type === "text" || !(cells instanceof Float64Array)) {
      return readColumn(rowCount, (row): unknown => cells[row], { name, type });
    }
    const column = { name, type, values: cells };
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

/** Cleans labels as an import would, where that makes them known, and tells of the unknown rest. */
export function matchLabels(
  column: Column,
  encoding: Encoding,
  warn: (warning: string) => void,
): Column {
  if (column.type !== "text" || encoding.type !== "text") return column;
  const known = new Set(encoding.categories);
  const labels = column.labels.map((label) =>
    known.has(label) ? label : label.replaceAll("\0", "").trim().normalize(),
  );
  const unseen = labels.filter((label) => label !== "" && !known.has(label));
  if (unseen.length > 0) {
    const [first] = unseen;
    const meant = encoding.categories.find(
      (each) => each?.toLowerCase() === first.toLowerCase(),
    );
    const hint =
      typeof meant !== "string"
        ? ""
        : ` Did you mean ${quote(meant)} for ${quote(first)}?`;
    warn(
      `Training never met these values of ${quote(column.name)}: ${quoteAll(unseen)}.${hint}`,
    );
  }
  // Nothing but padding is a missing value, as in an import.
  const codes =
    labels.includes("") && !known.has("")
      ? column.codes.map((code) => (labels[code] === "" ? -1 : code))
      : column.codes;
  return { ...column, labels, codes };
}
