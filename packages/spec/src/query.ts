import { z } from "zod";
import { queryInteger, queryList } from "./api/requests.js";
import { columnSummary, namedColumn } from "./dataset.js";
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

export const columnsQuery = strict({
  column: queryList(columnName)
    .optional()
    .describe("Repeat it for several, or leave it out for all."),
});

export const previewQuery = strict({
  limit: queryInteger(1, limits.pageSize).default(20),
});

export type DatasetQuery = z.output<typeof datasetQuery>;

/** Times are ISO 8601 text. */
const cell = z.union([z.number(), z.string(), z.boolean()]).nullable();
export type Cell = z.output<typeof cell>;

export const queryResult = z
  .object({
    columns: z.array(namedColumn),
    rows: z.array(z.record(z.string(), cell)),
    truncated: z.boolean().describe("Whether the limit cut rows off."),
  })
  .meta({ id: "QueryResult" });
export type QueryResult = z.output<typeof queryResult>;

const binEdge = z.union([z.number(), z.string()]);

const columnProfile = columnSummary.extend({
  count: z.int().describe("Of values that are present."),
  histogram: z
    .array(z.object({ from: binEdge, to: binEdge, count: z.int() }))
    .optional()
    .describe(
      "For numbers and times: bins of equal width. Each holds its `from`, the last its `to` too.",
    ),
  distinct: z.int().optional().describe("For text and booleans."),
  topValues: z.array(z.object({ value: cell, count: z.int() })).optional(),
});
export type ColumnProfile = z.output<typeof columnProfile>;

export const profileView = z.object({
  rows: z.int(),
  columns: z.array(columnProfile),
});
export type Profile = z.output<typeof profileView>;

export const correlationsView = z.object({
  columns: z.array(z.string()),
  matrix: z
    .array(z.array(z.number().nullable()))
    .describe(
      "Pearson's r over the rows that have both values. Null where either does not vary.",
    ),
  strongest: z.array(
    z.object({
      columns: z.tuple([z.string(), z.string()]),
      r: z.number(),
      rows: z.int(),
    }),
  ),
  warnings: z.array(z.string()),
});
export type Correlations = z.output<typeof correlationsView>;
