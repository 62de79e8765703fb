import { DuckDBInstance } from "@duckdb/node-api";

/**
 * For tests that only read stored datasets. Starting a database takes longer than a small query,
 * and this one keeps nothing: it has no tables, and every file has a path of its own.
 */
export const database = await DuckDBInstance.create(":memory:", {
  autoinstall_known_extensions: "false",
  autoload_known_extensions: "false",
  enable_external_file_cache: "false",
});
