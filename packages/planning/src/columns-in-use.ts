import {
  lookUpColumn,
  traceSources,
  type ColumnSummary,
  type NamedColumn,
  type RememberedColumn,
  type RowSelection,
  type TimeSources,
} from "@gridfold/spec";

/** The dataset's own columns that decide an experiment's rows, folds, target, weights or features. */
export function findColumnsInUse(
  columns: ColumnSummary[],
  features: NamedColumn[],
  { derived, where, required, weight }: RowSelection,
): ColumnSummary[] {
  const filtered = where.flatMap(({ column, geohash, near }) => [
    ...(column === undefined ? [] : [column]),
    ...((geohash ?? near) ? ["latitude", "longitude"] : []),
  ]);
  const known = [
    ...columns,
    ...derived.map(({ name }) => ({ name, type: "number" as const })),
  ];
  const { sources } = traceSources(
    [
      ...required,
      ...(weight === undefined ? [] : [weight]),
      ...features.map(({ name }) => name),
      ...filtered.flatMap((name) => lookUpColumn(known, name)?.name ?? []),
    ],
    derived,
  );
  const wanted = new Set(sources);
  return columns.filter(({ name }) => wanted.has(name));
}

const CLOCK_PARTS = ["hour", "minute", "second"] as const;

/** The import lists a time's sources from the largest unit down. After a date, a year starts a second way to tell the time. */
function namePartsOf([first, ...rest]: ColumnSummary[]):
  TimeSources | undefined {
  if (!first) return undefined;
  const [second] = rest;
  if (first.type === "time") {
    const isHour = second?.type === "number" && Number(second.max) <= 24;
    return { date: first.name, ...(isHour && { hour: second.name }) };
  }
  const countsDays = /doy|day/i.test(second?.name ?? "");
  const roles = [
    ...(countsDays ? ["dayOfYear"] : ["month", "day"]),
    ...CLOCK_PARTS,
  ];
  return {
    year: first.name,
    ...Object.fromEntries(
      roles.flatMap((role, at) =>
        rest[at] ? [[role, rest[at].name] as const] : [],
      ),
    ),
  };
}

export function remember(
  { name, type, reading: own, min, max, madeFrom = [] }: ColumnSummary,
  columns: ColumnSummary[],
): RememberedColumn {
  const hasRange =
    type === "number" && typeof min === "number" && typeof max === "number";
  const sources =
    type === "time"
      ? madeFrom.flatMap((source) => lookUpColumn(columns, source) ?? [])
      : [];
  const parts = namePartsOf(sources);
  const reading = parts?.date === undefined ? own : sources[0]?.reading;
  return {
    name,
    type,
    ...(reading && { reading }),
    ...(hasRange && { range: [min, max] }),
    ...(parts && { parts }),
  };
}
