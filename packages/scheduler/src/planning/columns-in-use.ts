import {
  lookUpColumn,
  traceSources,
  type ColumnSummary,
  type NamedColumn,
  type RememberedColumn,
  type RowSelection,
} from "@gridfold/spec";

/** The dataset's own columns that decide an experiment's rows, folds, target or features. */
export function findColumnsInUse(
  columns: ColumnSummary[],
  features: NamedColumn[],
  { derived, where, required }: RowSelection,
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
      ...features.map(({ name }) => name),
      ...filtered.flatMap((name) => lookUpColumn(known, name)?.name ?? []),
    ],
    derived,
  );
  const wanted = new Set(sources);
  return columns.filter(({ name }) => wanted.has(name));
}

export function remember({
  name,
  type,
  reading,
  min,
  max,
}: ColumnSummary): RememberedColumn {
  const hasRange =
    type === "number" && typeof min === "number" && typeof max === "number";
  return {
    name,
    type,
    ...(reading && { reading }),
    ...(hasRange && { range: [min, max] }),
  };
}
