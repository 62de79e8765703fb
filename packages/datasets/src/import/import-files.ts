import { open } from "node:fs/promises";
import type { DuckDBConnection } from "@duckdb/node-api";
import {
  Refusal,
  quoteAll,
  type ColumnSummary,
  type ColumnType,
  type DatasetContents,
} from "@gridfold/spec";
import { sqlText, storedName, withDuckDb } from "../duckdb.js";
import type { ImportRequest } from "./request.js";

const SQL_TYPES = {
  number: "DOUBLE",
  text: "VARCHAR",
  boolean: "BOOLEAN",
  time: "TIMESTAMP",
};

/** Reads clean CSV or Parquet files into one typed Parquet file. */
export async function importFiles(
  request: ImportRequest,
): Promise<DatasetContents> {
  const { files, outputPath, scratchDir } = request;
  const format =
    request.options.format ?? (await detectFormat(files[0]?.path ?? ""));
  const paths = `[${files.map((file) => sqlText(file.path)).join(", ")}]`;
  const source =
    format === "parquet"
      ? `read_parquet(${paths}, union_by_name = true)`
      : `read_csv(${paths}, header = true, nullstr = ['', 'NA'], sample_size = -1, union_by_name = true)`;
  return withDuckDb({ temp_directory: scratchDir }, async (connection) => {
    const shape = await connection.run(`FROM ${source} LIMIT 0`).catch(() => {
      throw new Refusal(
        `${quoteAll(files.map((file) => file.name))} is neither CSV nor Parquet.`,
      );
    });
    const types = shape
      .columnTypes()
      .map((type) => columnType(type.toString()));
    const casts = types.map(
      (type, position) =>
        `#${position + 1}::${SQL_TYPES[type]} AS ${storedName(position)}`,
    );
    const copy = await connection.run(
      `COPY (SELECT ${casts.join(", ")} FROM ${source}) TO ${sqlText(outputPath)} (FORMAT parquet, COMPRESSION zstd)`,
    );
    const rows = copy.rowsChanged;
    const columns: ColumnSummary[] = [];
    for (const [position, type] of types.entries()) {
      const figures = await summarize(connection, outputPath, position, type);
      columns.push({ name: shape.columnName(position), type, ...figures });
    }
    return {
      rows,
      columns,
      warnings: [],
      report: { format, files: files.length, rowsRead: rows, emptied: [] },
    };
  });
}

async function detectFormat(path: string): Promise<string> {
  const file = await open(path);
  const { buffer } = await file
    .read(Buffer.alloc(4), 0, 4)
    .finally(() => file.close());
  return buffer.toString("latin1") === "PAR1" ? "parquet" : "csv";
}

function columnType(sqlType: string): ColumnType {
  if (sqlType === "BOOLEAN") return "boolean";
  if (/^(DATE|TIMESTAMP)/.test(sqlType)) return "time";
  return /^(\w*INT(EGER)?|FLOAT|DOUBLE|DECIMAL.*)$/.test(sqlType)
    ? "number"
    : "text";
}

async function summarize(
  connection: DuckDBConnection,
  path: string,
  position: number,
  type: ColumnType,
) {
  const column = storedName(position);
  const iso = (value: string) => `strftime(${value}, '%Y-%m-%dT%H:%M:%S.%gZ')`;
  const numeric = `min(${column}::DOUBLE), max(${column}::DOUBLE), avg(${column}::DOUBLE), stddev_samp(${column}::DOUBLE)`;
  const figures = {
    number: numeric,
    boolean: numeric,
    text: "NULL",
    time: `${iso(`min(${column})`)}, ${iso(`max(${column})`)}`,
  };
  const result = await connection.runAndReadAll(
    `SELECT (count(*) - count(${column}))::DOUBLE, ${figures[type]} FROM read_parquet(${sqlText(path)})`,
  );
  const [missing, min = null, max = null, mean = null, std = null] =
    result.getRowsJS()[0] ?? [];
  return { missing, min, max, mean, std } as Omit<
    ColumnSummary,
    "name" | "type"
  >;
}
