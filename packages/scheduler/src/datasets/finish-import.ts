import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import type { DatasetContents } from "@gridfold/spec";
import { CHUNK_BYTES } from "../chunks.js";
import type { Services } from "../services.js";
import type { ImportClaim } from "./begin-import.js";

/**
 * Stores the Parquet file and marks the dataset ready in one transaction, so that there is never
 * half a dataset. The file then moves into this machine's cache.
 */
export async function finishImport(
  { pool, cache }: Services,
  { id, token }: ImportClaim,
  parquetPath: string,
  contents: DatasetContents,
  onStored: (bytes: number) => void,
): Promise<void> {
  const hash = createHash("sha256");
  const client = await pool.connect();
  try {
    await client.query("BEGIN");
    let bytes = 0;
    let index = 0;
    const chunks: AsyncIterable<Buffer> = createReadStream(parquetPath, {
      highWaterMark: CHUNK_BYTES,
    });
    for await (const chunk of chunks) {
      const insert =
        "INSERT INTO dataset_chunks (dataset_id, index, data) VALUES ($1, $2, $3)";
      await client.query(insert, [id, index++, chunk]);
      hash.update(chunk);
      onStored((bytes += chunk.length));
    }
    const checksum = hash.digest("hex");
    const { rowCount } = await client.query(
      `UPDATE datasets SET status = 'ready', error = NULL, contents = $3, bytes = $4, checksum = $5
       WHERE id = $1 AND import_token = $2`,
      [id, token, JSON.stringify(contents), bytes, checksum],
    );
    if (rowCount === 0) return;
    await cache.adopt(parquetPath, checksum);
    await client.query("COMMIT");
  } finally {
    // Closing the connection rolls back whatever was not committed.
    client.release(true);
  }
}
