import {
  limits,
  nameKey,
  quote,
  quoteAll,
  type ColumnType,
} from "@gridfold/spec";
import type { ImportContext } from "./context.js";
import { refuseFile } from "./part.js";
import { checkWidth } from "./readers/grid.js";
import type { Rules } from "./sources/source.js";
import type { Field, Table } from "./table.js";
import { unpad } from "./values/padding.js";

/** Leaves room for the number that makes a name unique. */
const LONGEST_NAME = limits.nameLength - 10;

/** A column of the files taken together. */
export interface Column {
  /** Unique, and fit to be stored. */
  name: string;
  isNamed: boolean;
  /** Set when every file that has the column states this type for it. */
  type?: ColumnType;
  rules?: Rules;
}

/** A table, and the position of each column among its fields. */
export interface Member {
  table: Table;
  positions: Map<Column, number>;
}

export interface Union {
  /** In order of first appearance. */
  columns: Column[];
  members: Member[];
}

/** Lines up the tables' fields by name, whatever their order, letter case and padding. */
export function unite(tables: Table[], context: ImportContext): Union {
  const alike = new Map<string, { spelling: string; column: Column }[]>();
  const columns: Column[] = [];
  const names = new Set<string>();
  // Thousands of files of one format share their list of fields.
  const matched = new Map<Field[], Member["positions"]>();

  function match({ fields, part }: Table): Member["positions"] {
    const positions: Member["positions"] = new Map();
    const known = columns.length;
    let shared = 0;
    for (const [position, field] of fields.entries()) {
      const spelling = storable(field.name) || `column_${position + 1}`;
      const key = nameKey(spelling);
      const free = (alike.get(key) ?? []).filter(
        ({ column }) => !positions.has(column),
      );
      let column = (free.find((each) => each.spelling === spelling) ?? free[0])
        ?.column;
      if (column) {
        shared += 1;
        if (column.type !== field.type) column.type = undefined;
      } else {
        column = {
          name: uniqueName(shortened(spelling), names),
          isNamed: storable(field.name) !== "",
          type: field.type,
        };
        if (column.name !== spelling) {
          context.warnings.add(
            "names",
            `Column ${position + 1} of ${part.label} is called ${quote(column.name)}, because its name is taken or too long.`,
          );
        }
        alike.set(key, [...(alike.get(key) ?? []), { spelling, column }]);
        columns.push(column);
      }
      column.rules ??= field.rules;
      positions.set(column, position);
    }
    checkWidth(columns.length, part, context);
    if (known > 0 && shared === 0) {
      throw refuseFile(
        part,
        "has no column in common with the files before it. Import it on its own, or as the stations file.",
      );
    }
    return positions;
  }

  const members = tables.map((table) => {
    const positions = matched.get(table.fields) ?? match(table);
    matched.set(table.fields, positions);
    return { table, positions };
  });
  warnOfGaps({ columns, members }, context);
  return { columns, members };
}

/** The column that an option names. */
export function columnNamed(
  columns: Column[],
  name: string,
): Column | undefined {
  const wanted = storable(name);
  return (
    columns.find((column) => column.name === wanted) ??
    columns.find((column) => nameKey(column.name) === nameKey(wanted))
  );
}

/** `name`, numbered if it is taken. It is taken afterwards. */
export function uniqueName(name: string, taken: Set<string>): string {
  let unique = name;
  for (let number = 2; taken.has(unique); number += 1) {
    unique = `${name}_${number}`;
  }
  taken.add(unique);
  return unique;
}

function storable(name: string): string {
  return unpad(
    name.replaceAll("\0", "").replace(/\p{Surrogate}/gu, "\ufffd"),
  ).normalize();
}

/** A config could not refer to a longer name. */
function shortened(name: string): string {
  return name.length <= limits.nameLength
    ? name
    : unpad(name.slice(0, LONGEST_NAME).replace(/\p{Surrogate}$/u, ""));
}

function warnOfGaps(
  { columns, members }: Union,
  { warnings }: ImportContext,
): void {
  const lacking = columns.filter(
    (column) =>
      column.isNamed &&
      members.some(
        ({ table, positions }) =>
          table.absentValue === undefined && !positions.has(column),
      ),
  );
  if (lacking.length === 0) return;
  warnings.add(
    "gaps",
    `Not every file has ${quoteAll(lacking.map(({ name }) => name))}. The values are empty in the rows of those that do not.`,
  );
}
