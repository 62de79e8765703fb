import { DuckDBInstance, type DuckDBConnection } from "@duckdb/node-api";

/**
 * A stored dataset is one Parquet file whose columns are called c0, c1, … in the order of its
 * summaries, with the types DOUBLE, VARCHAR, BOOLEAN and TIMESTAMP. Users' column names
 * therefore never appear in SQL, and may differ in case alone.
 */
export function storedName(position: number): string {
  return `c${position}`;
}

export function sqlText(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

/** DuckDB takes paths as patterns, and a folder may be called data[1]. */
export function sqlPaths(paths: readonly string[]): string {
  const literals = paths.map((path) => sqlText(path.replace(/[*?[]/g, "[$&]")));
  return `[${literals.join(", ")}]`;
}

/** Runs `work` with a private in-memory database that never downloads an extension. */
export async function withInstance<Result>(
  settings: Record<string, string>,
  work: (instance: DuckDBInstance) => Promise<Result>,
): Promise<Result> {
  const instance = await DuckDBInstance.create(":memory:", {
    autoinstall_known_extensions: "false",
    autoload_known_extensions: "false",
    ...settings,
  });
  try {
    return await work(instance);
  } finally {
    instance.closeSync();
  }
}

export async function withConnection<Result>(
  instance: DuckDBInstance,
  work: (connection: DuckDBConnection) => Promise<Result>,
): Promise<Result> {
  const connection = await instance.connect();
  try {
    await connection.run("SET TimeZone = 'UTC'");
    return await work(connection);
  } finally {
    connection.closeSync();
  }
}

/** Runs `work` on the only connection to such a database. */
export function withDuckDb<Result>(
  settings: Record<string, string>,
  work: (connection: DuckDBConnection) => Promise<Result>,
): Promise<Result> {
  return withInstance(settings, (instance) => withConnection(instance, work));
}
