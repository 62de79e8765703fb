import { z } from "zod";
import { queryInteger } from "./api.js";
import type { NamedColumn } from "./columns.js";
import type { ColumnSummary } from "./dataset.js";
import { derivedFeatures, timePart } from "./derived.js";
import { columnName, filters } from "./filter.js";
import { limits } from "./limits.js";
import { name, strict } from "./parse.js";

/** A list in which a bare name stands for `{column: name}`. */
function listOf<Schema extends z.ZodType>(item: Schema) {
  const expand = (given: unknown) =>
    typeof given === "string" ? { column: given } : given;
  return z
    .array(z.preprocess(expand, item))
    .max(limits.queryOutputs)
    .default([]);
}

const group = strict({
  name: name.optional(),
  column: columnName.optional(),
  part: z.enum([...timePart.options, "date"]).optional(),
  geohash: z.int().min(1).max(12).optional(),
}).refine(
  ({ column, part, geohash }) => Boolean(column ?? part) !== Boolean(geohash),
  "must give a `column`, a `part` of a time column, or the length of a `geohash` alone.",
);

const aggregate = strict({
  name: name.optional(),
  op: z.enum([
    "count",
    "distinct",
    "sum",
    "mean",
    "median",
    "min",
    "max",
    "std",
  ]),
  column: columnName.optional(),
}).refine(({ op, column }) => op === "count" || column !== undefined, {
  path: ["column"],
  message: "is required: name a column.",
});

const runs = strict({
  column: columnName.optional(),
  minDays: z.int().min(1).default(2),
  when: filters,
  match: z.enum(["all", "any"]).default("all"),
});

export const datasetQuery = strict({
  derived: derivedFeatures,
  where: filters,
  select: z.array(columnName).min(1).max(limits.columns).optional(),
  groupBy: listOf(group),
  aggregates: z.array(aggregate).max(limits.queryOutputs).default([]),
  runs: runs.optional(),
  orderBy: listOf(
    strict({ column: columnName, descending: z.boolean().default(false) }),
  ),
  limit: z.int().min(1).max(limits.queryRows).optional(),
}).refine((query) => !(query.select && isGrouped(query)), {
  path: ["select"],
  message:
    "lists single rows' columns, so it cannot go with groupBy, aggregates or runs.",
});

export function isGrouped(query: {
  groupBy: unknown[];
  aggregates: unknown[];
  runs?: unknown;
}) {
  return (
    query.groupBy.length > 0 ||
    query.aggregates.length > 0 ||
    query.runs !== undefined
  );
}

/** `?column=a&column=b` */
export const columnsQuery = strict({
  column: z
    .preprocess(
      (given) => (typeof given === "string" ? [given] : given),
      z.array(columnName),
    )
    .optional(),
});

export const previewQuery = strict({
  limit: queryInteger(1, limits.pageSize).default(20),
});

export type DatasetQuery = z.output<typeof datasetQuery>;

/** Times are ISO 8601 text. */
export type Cell = number | string | boolean | null;

export interface QueryResult {
  columns: NamedColumn[];
  rows: Record<string, Cell>[];
  /** Whether the limit cut rows off. */
  truncated: boolean;
}

export interface ColumnProfile extends ColumnSummary {
  /** Of values that are present. */
  count: number;
  /** For numbers and times: bins of equal width. Each holds its `from`, the last its `to` too. */
  histogram?: { from: number | string; to: number | string; count: number }[];
  /** For text and booleans. */
  distinct?: number;
  topValues?: { value: Cell; count: number }[];
}

export interface Profile {
  rows: number;
  columns: ColumnProfile[];
}

export interface Correlations {
  columns: string[];
  /** Pearson's r over the rows that have both values. Null where either does not vary. */
  matrix: (number | null)[][];
  strongest: { columns: [string, string]; r: number; rows: number }[];
  warnings: string[];
}
