import { z } from "zod";
import { SPELLINGS, type Spelling } from "./spellings.js";

/** Times are UTC. As a feature, a time is its milliseconds since 1970 and a boolean is 0 or 1. */
export const columnType = z.enum(["number", "text", "boolean", "time"]);
export type ColumnType = z.output<typeof columnType>;

export const namedColumn = z.object({ name: z.string(), type: columnType });
export type NamedColumn = z.output<typeof namedColumn>;

const extreme = z
  .union([z.number(), z.string()])
  .nullable()
  .describe(
    "ISO 8601 text for a time. Null for text, and for a column with no values.",
  );

/** What it takes to read later values of a column as its first ones were read. */
export const columnReading = z.object({
  dateOrder: z.enum(["day-first", "month-first"]).optional(),
  decimalMark: z.enum([".", ","]).optional(),
  missingValues: z
    .array(z.union([z.string(), z.number()]))
    .optional()
    .describe("Words and codes that mean no value, beside the usual words."),
  unit: z
    .string()
    .optional()
    .describe(
      "The percent or currency sign that the values were written with.",
    ),
  spelling: z
    .enum(Object.keys(SPELLINGS) as Spelling[])
    .optional()
    .describe("How its publisher writes numbers, if not plainly."),
  isCompactDate: z
    .boolean()
    .optional()
    .describe("Whether times were written as 20240131."),
});
export type ColumnReading = z.output<typeof columnReading>;

/** The file's columns that the import put a time together from. They start with a date, or with a year. */
const timeSources = z.partialRecord(
  z.enum([
    "date",
    "year",
    "month",
    "day",
    "dayOfYear",
    "hour",
    "minute",
    "second",
  ]),
  z.string(),
);
export type TimeSources = z.output<typeof timeSources>;

/** A column as a model knows it from training. */
export const rememberedColumn = namedColumn.extend({
  reading: columnReading.optional(),
  /** Of a number column. A value inside it is never taken for a missing-value code. */
  range: z.tuple([z.number(), z.number()]).optional(),
  parts: timeSources
    .optional()
    .describe("The columns that a row may give instead of this time."),
});
export type RememberedColumn = z.output<typeof rememberedColumn>;

export const columnSummary = namedColumn.extend({
  missing: z.int(),
  min: extreme,
  max: extreme,
  mean: z.number().nullable().describe("Null for text and times."),
  std: z.number().nullable().describe("The sample deviation."),
  reading: columnReading.optional(),
  notes: z
    .array(z.string())
    .optional()
    .describe("What the import guessed about this column."),
  madeFrom: z
    .array(z.string())
    .optional()
    .describe(
      "For a column that the import added: the file's columns that it restates.",
    ),
  isFlag: z
    .boolean()
    .optional()
    .describe(
      "Whether its source defines it as a quality flag or other bookkeeping.",
    ),
});
export type ColumnSummary = z.output<typeof columnSummary>;

const importReport = z.object({
  format: z.string(),
  files: z.int(),
  rowsRead: z.int(),
  emptied: z
    .array(z.object({ column: z.string(), reason: z.string(), count: z.int() }))
    .describe(
      "Values that were present in the file and are empty in the dataset.",
    ),
});
export type ImportReport = z.output<typeof importReport>;

const importProgress = z.object({
  stage: z.string(),
  fraction: z.number().describe("Of the whole import, from 0 to 1."),
});
export type ImportProgress = z.output<typeof importProgress>;

/** What an import learns about the Parquet file that it writes. */
export interface DatasetContents {
  rows: number;
  columns: ColumnSummary[];
  warnings: string[];
  report: ImportReport;
}

export const datasetView = z
  .object({
    id: z.string(),
    name: z.string(),
    status: z.enum(["importing", "ready", "failed"]),
    error: z.string().nullable(),
    progress: importProgress.nullable(),
    rows: z.int().nullable(),
    bytes: z.int().nullable().describe("The size of the stored Parquet file."),
    warnings: z.array(z.string()),
    columns: z.array(columnSummary),
    report: importReport.nullable(),
    createdAt: z.iso.datetime(),
  })
  .meta({ id: "Dataset" });
export type DatasetView = z.output<typeof datasetView>;
