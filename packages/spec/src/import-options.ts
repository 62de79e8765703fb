import { z } from "zod";
import { limits } from "./limits.js";
import { name, strict, text } from "./parse.js";

const MOST_MISSING_VALUES = 100;

const columnNames = z.array(name).max(limits.columns);

/** Which of the file's columns plays each part in station data. */
const stationColumns = strict({
  station: name.optional(),
  date: name.optional(),
  time: name.optional(),
  latitude: name.optional(),
  longitude: name.optional(),
  elevation: name.optional(),
  temperature: name.optional(),
});

/** How to read a dataset's files. Everything here is detected unless it is given. */
export const readOptions = strict({
  format: z
    .enum([
      "csv",
      "json",
      "parquet",
      "xlsx",
      "arff",
      "libsvm",
      "isd",
      "smhi",
      "nam",
      "ghcnh",
      "isd-lite",
      "gsod",
      "lcd",
      "dwd",
      "knmi",
      "nasa-power",
    ])
    .optional(),
  /** A name for every column in order, or a map that makes the table station data. */
  columns: z.union([columnNames.min(1), stationColumns]).optional(),
  /** Column names are values here, not keys, because a key such as `__proto__` would be lost. */
  types: strict({
    number: columnNames.optional(),
    text: columnNames.optional(),
    boolean: columnNames.optional(),
    time: columnNames.optional(),
  }).optional(),
  /** Words and numbers that stand for no value, beside the usual ones. */
  missingValues: z
    .array(z.union([name, z.number()]))
    .max(MOST_MISSING_VALUES)
    .optional(),
  /** Numbers that are real values, although they look like codes for a missing one. */
  keepValues: z.array(z.number()).max(MOST_MISSING_VALUES).optional(),
  dateOrder: z.enum(["day-first", "month-first"]).optional(),
  decimalMark: z.enum([".", ","]).optional(),
  delimiter: text
    .regex(
      /^[\t !#-~]$/,
      'must be one character other than a quote, such as ";" or "\\t".',
    )
    .optional(),
  /** Of text that has no byte-order mark and is not valid UTF-8. */
  encoding: z
    .enum([
      "utf-8",
      "windows-1250",
      "windows-1251",
      "windows-1252",
      "windows-1253",
      "windows-1254",
      "windows-1255",
      "windows-1256",
      "windows-1257",
      "windows-1258",
      "windows-874",
      "iso-8859-1",
      "iso-8859-2",
      "iso-8859-15",
      "macintosh",
      "shift_jis",
      "gbk",
      "big5",
      "euc-kr",
    ])
    .optional(),
  /** Whether the table's first row holds the column names. */
  header: z.boolean().optional(),
  /** How many lines stand above the table. */
  skipLines: z.int().min(0).optional(),
  /** A workbook's sheet, by its name or by its place from 1. */
  sheet: z.union([name, z.int().min(1)]).optional(),
});

/** The `options` part of an upload. */
export const importOptions = strict({
  name: name.optional(),
  ...readOptions.shape,
});

export type StationColumns = z.output<typeof stationColumns>;
export type ReadOptions = z.output<typeof readOptions>;
export type ImportOptions = z.output<typeof importOptions>;
