import { createHash, randomUUID } from "node:crypto";
import { createReadStream, createWriteStream } from "node:fs";
import { mkdir, rename, rm, stat } from "node:fs/promises";
import path from "node:path";
import { pipeline } from "node:stream/promises";
import type { StoredDataset } from "@gridfold/datasets";
import type pg from "pg";
import { readChunks } from "../chunks.js";
import type { ReadyDataset } from "./read-dataset.js";
import { trimCache } from "./trim-cache.js";

async function checksumOf(file: string): Promise<string> {
  const hash = createHash("sha256");
  await pipeline(createReadStream(file, { highWaterMark: 2 ** 20 }), hash);
  return hash.digest("hex");
}

/** Changes whenever the file does. Undefined when there is no file. */
async function stampOf(file: string): Promise<string | undefined> {
  const info = await stat(file, { bigint: true }).catch(() => undefined);
  return info && `${info.ino} ${info.size} ${info.ctimeNs}`;
}

/** This machine's copies of datasets, named by checksum. One that is damaged is fetched again. */
export class DatasetCache {
  private readonly verifiedStamps = new Map<string, string | undefined>();
  private readonly inProgress = new Map<string, Promise<void>>();
  private readonly usedAt = new Map<string, number>();

  constructor(
    private readonly pool: pg.Pool,
    private readonly folder: string,
    private readonly mostBytes: number,
  ) {}

  async open(dataset: ReadyDataset): Promise<StoredDataset> {
    const { checksum, rows, columns, report } = dataset;
    this.usedAt.set(checksum, Date.now());
    const ready =
      this.inProgress.get(checksum) ??
      this.ensure(dataset).finally(() => this.inProgress.delete(checksum));
    this.inProgress.set(checksum, ready);
    await ready;
    return { path: this.pathOf(checksum), rows, columns, report };
  }

  /** Takes over a file that is known to have this checksum. */
  async adopt(file: string, checksum: string): Promise<void> {
    await mkdir(this.folder, { recursive: true, mode: 0o700 });
    await rename(file, this.pathOf(checksum));
    this.verifiedStamps.set(checksum, await stampOf(this.pathOf(checksum)));
  }

  async drop(checksum: string): Promise<void> {
    this.verifiedStamps.delete(checksum);
    await rm(this.pathOf(checksum), { force: true });
  }

  trim(now = Date.now()): Promise<void> {
    const { pool, folder, mostBytes, usedAt } = this;
    const stillStored = async (checksums: string[]) => {
      const sql = "SELECT checksum FROM datasets WHERE checksum = ANY($1)";
      const { rows } = await pool.query<{ checksum: string }>(sql, [checksums]);
      return rows.map(({ checksum }) => checksum);
    };
    return trimCache({ folder, mostBytes, usedAt, stillStored }, now);
  }

  private pathOf(checksum: string): string {
    return path.join(this.folder, `${checksum}.parquet`);
  }

  private async ensure({ id, checksum }: ReadyDataset): Promise<void> {
    const file = this.pathOf(checksum);
    const stamp = await stampOf(file);
    if (
      stamp &&
      (stamp === this.verifiedStamps.get(checksum) ||
        (await checksumOf(file)) === checksum)
    ) {
      this.verifiedStamps.set(checksum, stamp);
      return;
    }
    await mkdir(this.folder, { recursive: true, mode: 0o700 });
    const partial = `${file}.${randomUUID()}.partial`;
    try {
      const hash = createHash("sha256");
      await pipeline(
        readChunks(this.pool, "dataset", id),
        async function* (chunks: AsyncIterable<Buffer>) {
          for await (const chunk of chunks) {
            hash.update(chunk);
            yield chunk;
          }
        },
        createWriteStream(partial),
      );
      if (hash.digest("hex") !== checksum) {
        throw new Error(`The stored dataset ${id} does not match its checksum`);
      }
      await this.adopt(partial, checksum);
    } finally {
      await rm(partial, { force: true });
    }
  }
}
