import {
  describeValue,
  fieldName,
  nearest,
  quote,
  quoteAll,
  readNumeric,
  readText,
  Refusal,
  type Column,
  type NamedColumn,
  type Table,
} from "@gridfold/spec";
import type { Encoding } from "./encoding.js";

/** A key that is simply absent is more often a misspelling than an unknown value. */
function cellOf(row: unknown, index: number, name: string): unknown {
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
  const misspelt = nearest(name, keys);
  const hint = misspelt === undefined ? "" : ` The row has ${quote(misspelt)}.`;
  throw Refusal.at(
    fieldName(["rows", index, name]),
    `is required. Give null when the value is unknown.${hint}`,
  );
}

function readColumn(
  rows: readonly unknown[],
  { name, type }: NamedColumn,
): Column {
  const suffix = fieldName(["rows", 0, name]).slice("rows[0]".length);
  const readCells = <Value>(
    missing: Value,
    read: (cell: unknown, field: string) => Value,
  ) =>
    rows.map((row, index) => {
      const cell = cellOf(row, index, name) ?? "";
      return cell === "" ? missing : read(cell, `rows[${index}]${suffix}`);
    });

  if (type !== "text") {
    const values = readCells(NaN, (cell, field) =>
      readNumeric(cell, type, field),
    );
    return { name, type, values: Float64Array.from(values) };
  }
  const texts = readCells<string | null>(null, readText);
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
    columns: columns.map((column) => readColumn(rows, column)),
  };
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
    known.has(label) ? label : label.trim().normalize(),
  );
  const unseen = labels.filter((label) => !known.has(label));
  if (unseen.length > 0) {
    warn(
      `Training never met these values of ${quote(column.name)}: ${quoteAll(unseen)}.`,
    );
  }
  return { ...column, labels };
}
