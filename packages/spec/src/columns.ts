import type { ColumnType, NamedColumn } from "./dataset.js";
import { Refusal } from "./errors.js";
import { quote, suggest } from "./words.js";

const TYPE_WORDS: Record<ColumnType, string> = {
  number: "numbers",
  text: "text",
  boolean: "true or false",
  time: "times",
};

/** A name without what people leave out or change when they type it: case, padding and a header's comment mark. */
export function nameKey(name: string): string {
  return name
    .trim()
    .replace(/^#\s*(?=\p{L})/u, "")
    .toLowerCase();
}

/** The column of this name; failing that, the only one with the same `nameKey`. */
export function lookUpColumn<Column extends NamedColumn>(
  columns: readonly Column[],
  name: string,
): Column | undefined {
  const exact = columns.find((column) => column.name === name);
  if (exact) return exact;
  const wanted = nameKey(name);
  const alike = columns.filter((column) => nameKey(column.name) === wanted);
  return alike.length === 1 ? alike[0] : undefined;
}

/** The time column that is meant when none is named: the only one, the one that the import added, or `time`. */
export function lookUpTimeColumn<Column extends NamedColumn>(
  columns: readonly Column[],
): Column | undefined {
  const times = columns.filter(({ type }) => type === "time");
  return times.length === 1
    ? times[0]
    : (times.find((column) => "madeFrom" in column && column.madeFrom) ??
        lookUpColumn(times, "time"));
}

/** As `lookUpColumn`, but refuses `field` when the column is absent or of another type. */
export function findColumn<Column extends NamedColumn>(
  columns: readonly Column[],
  name: string,
  field: string,
  types?: readonly ColumnType[],
): Column {
  const column = lookUpColumn(columns, name);
  if (!column) {
    const names = columns.map((each) => each.name);
    throw Refusal.at(
      field,
      `There is no column ${quote(name)}. ${suggest(name, names)}`,
    );
  }
  if (types && !types.includes(column.type)) {
    const wanted = types.map((type) => TYPE_WORDS[type]).join(", or ");
    throw Refusal.at(
      field,
      `${quote(column.name)} holds ${TYPE_WORDS[column.type]}. Choose a column that holds ${wanted}.`,
    );
  }
  return column;
}
