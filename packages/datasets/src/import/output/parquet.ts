import { sqlPaths, sqlText } from "../../duckdb.js";

/** The writer holds whole row groups in memory, so wide tables get shorter ones. */
const CELLS_PER_ROW_GROUP = 2_000_000;
const FEWEST_ROWS = 2_048;
const MOST_ROWS = 122_880;

/** The writer sets aside a whole dictionary for each text column, however little it holds. */
const ALL_DICTIONARY_BYTES = 16 * 2 ** 20;
const MOST_DICTIONARY_BYTES = 2 ** 20;

/** A statement that writes a query of `width` columns to a Parquet file. */
export function sqlCopy(
  query: string,
  width: number,
  path: string,
  version: "v1" | "v2" = "v2",
): string {
  const rows = Math.min(
    MOST_ROWS,
    Math.max(FEWEST_ROWS, Math.floor(CELLS_PER_ROW_GROUP / width)),
  );
  const dictionaryBytes = Math.min(
    MOST_DICTIONARY_BYTES,
    Math.ceil(ALL_DICTIONARY_BYTES / width),
  );
  // Version 2 stores times as differences, which makes a file of readings a third smaller.
  return `COPY (${query}) TO ${sqlText(path)} (
    FORMAT parquet, PARQUET_VERSION ${version}, COMPRESSION zstd, COMPRESSION_LEVEL 1,
    ROW_GROUP_SIZE ${rows}, STRING_DICTIONARY_PAGE_SIZE_LIMIT ${dictionaryBytes},
    WRITE_BLOOM_FILTER false, USE_TMP_FILE false
  )`;
}

/** A folder called a=b on the way to the file must not add a column. */
export function sqlReadParquet(paths: readonly string[]): string {
  return `read_parquet(${sqlPaths(paths)}, hive_partitioning = false)`;
}
