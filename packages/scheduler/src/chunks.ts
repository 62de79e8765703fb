import { once } from "node:events";
import pg from "pg";

/** Files are stored in pieces of this size, so that no statement or row is large. */
export const CHUNK_BYTES = 4 * 2 ** 20;

/** What a binary COPY of one value puts before it (header, field count, length) and after it. */
const BEFORE_VALUE = 19 + 2 + 4;
const AFTER_VALUE = 2;

/** The driver reads a query's result as text, and hexadecimal takes several times as long as this. */
class CopyOut extends pg.Query {
  readonly received: Buffer[] = [];

  handleCopyData({ chunk }: { chunk: Buffer }): void {
    // The driver reuses its buffer.
    this.received.push(Buffer.from(chunk));
  }
}

async function readValue(
  pool: pg.Pool,
  select: string,
): Promise<Buffer | undefined> {
  const client = await pool.connect();
  const copy = new CopyOut(`COPY (${select}) TO STDOUT (FORMAT binary)`);
  try {
    await once(client.query(copy), "end");
  } catch (error) {
    client.release(true);
    throw error;
  }
  client.release();
  const bytes = Buffer.concat(copy.received);
  return bytes.length > BEFORE_VALUE
    ? bytes.subarray(BEFORE_VALUE, -AFTER_VALUE)
    : undefined;
}

/** The pieces of a dataset's Parquet file or of a model file. Each is fetched while the last is used. */
export async function* readChunks(
  pool: pg.Pool,
  owner: "dataset" | "model",
  id: string,
): AsyncIterable<Buffer> {
  const fetch = (index: number) => {
    // COPY takes no parameters.
    const chunk = readValue(
      pool,
      `SELECT data FROM ${owner}_chunks WHERE ${owner}_id = ${pg.escapeLiteral(id)} AND index = ${index}`,
    );
    // A reader that stops early never awaits the last one.
    chunk.catch(() => undefined);
    return chunk;
  };
  for (let index = 1, next = fetch(0); ; index++) {
    const chunk = await next;
    if (!chunk) return;
    next = fetch(index);
    yield chunk;
  }
}
