import type pg from "pg";

/** Files are stored in pieces of this size, so that no statement or row is large. */
export const CHUNK_BYTES = 4 * 2 ** 20;

/** The pieces of a dataset's Parquet file or of a model file, one query each. */
export async function* readChunks(
  pool: pg.Pool,
  owner: "dataset" | "model",
  id: string,
): AsyncIterable<Buffer> {
  const sql = `SELECT data FROM ${owner}_chunks WHERE ${owner}_id = $1 AND index = $2`;
  for (let index = 0; ; index++) {
    const [chunk] = (await pool.query<{ data: Buffer }>(sql, [id, index])).rows;
    if (!chunk) return;
    yield chunk.data;
  }
}
