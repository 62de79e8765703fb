import { quote, Refusal, type Label } from "@gridfold/spec";
import { sqlPaths, storedName } from "../duckdb.js";
import { sqlCopy, sqlReadParquet } from "../import/output/parquet.js";
import { sqlString } from "../import/sql.js";
import { withStored, type StoredDataset } from "../stored.js";

/** A column to add: its name, and for one of labels, those that its numbers stand for. */
export interface AddedColumn {
  name: string;
  labels?: readonly Label[] | undefined;
}

function sqlName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

function sqlLabel(label: Label): string {
  return typeof label === "string"
    ? sqlString(label)
    : `'${label}'::${typeof label === "number" ? "DOUBLE" : "BOOLEAN"}`;
}

/** DuckDB would number the second of two names that differ only in case. */
function checkNames(names: string[]): void {
  const lower = names.map((name) => name.toLowerCase());
  const twice = names.find(
    (name, at) => lower.indexOf(name.toLowerCase()) !== at,
  );
  if (twice === undefined) return;
  throw new Refusal(
    `${quote(twice)} and another column differ only in case, which Parquet output cannot keep. Leave one out, or write CSV.`,
  );
}

/**
 * Writes a Parquet file of the dataset's columns at `positions`, under their own names, and then
 * the added ones. Those are in `numbersPath`: a line of numbers for each row, with commas between and NaN for none.
 */
export function writeBeside(
  dataset: StoredDataset,
  positions: number[],
  added: AddedColumn[],
  numbersPath: string,
  outputPath: string,
): Promise<void> {
  const columns = [
    ...positions.map((position) => ({
      name: dataset.columns[position]?.name ?? "",
      sql: storedName(position),
    })),
    ...added.map(({ name, labels }, at) => ({
      name,
      sql: labels
        ? `[${labels.map(sqlLabel).join(", ")}][a${at}::INTEGER + 1]`
        : `a${at}`,
    })),
  ];
  checkNames(columns.map(({ name }) => name));
  const types = added.map((_, at) => `a${at}: 'DOUBLE'`).join(", ");
  const numbers = `read_csv(${sqlPaths([numbersPath])}, auto_detect = false, header = false, nullstr = 'NaN', hive_partitioning = false, columns = {${types}})`;
  const query = `SELECT ${columns.map(({ name, sql }) => `${sql} AS ${sqlName(name)}`).join(", ")}
    FROM ${numbers} ${positions.length > 0 ? `POSITIONAL JOIN ${sqlReadParquet([dataset.path])}` : ""}`;
  return withStored(dataset, undefined, async (connection) => {
    await connection.run(
      "SET threads = 1; SET enable_external_file_cache = false",
    );
    // Not every reader knows the encodings of Parquet's version 2.
    await connection.run(sqlCopy(query, columns.length, outputPath, "v1"));
  });
}
