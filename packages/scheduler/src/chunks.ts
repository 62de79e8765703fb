import { once } from "node:events";
import pg from "pg";
import type { Transaction } from "./database.js";

type Owner = "dataset" | "model" | "fit";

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

/** The pieces of a dataset's Parquet file, a model file or a fit. Each is fetched while the last is used. */
export async function* readChunks(
  pool: pg.Pool,
  owner: Owner,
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

/** In shared memory, so that handing it to a thread copies nothing. Undefined if it is not there. */
export async function readWhole(
  pool: pg.Pool,
  owner: Owner,
  id: string,
): Promise<Uint8Array | undefined> {
  const sql = `SELECT sum(length(data))::float8 AS bytes FROM ${owner}_chunks WHERE ${owner}_id = $1`;
  const bytes =
    (await pool.query<{ bytes: number | null }>(sql, [id])).rows[0]?.bytes ?? 0;
  const file = new Uint8Array(new SharedArrayBuffer(bytes));
  let read = 0;
  for await (const chunk of readChunks(pool, owner, id)) {
    file.set(chunk, read);
    read += chunk.length;
  }
  return read === 0 || read < bytes ? undefined : file;
}

export async function writeChunks(
  tx: Transaction,
  owner: Owner,
  id: string,
  file: Uint8Array,
): Promise<void> {
  const sql = `INSERT INTO ${owner}_chunks (${owner}_id, index, data) VALUES ($1, $2, $3)`;
  for (let index = 0; index * CHUNK_BYTES < file.length; index++) {
    const data = file.subarray(index * CHUNK_BYTES, (index + 1) * CHUNK_BYTES);
    await tx.$executeRawUnsafe(sql, id, index, data);
  }
}
