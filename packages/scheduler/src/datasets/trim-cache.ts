import { readdir, rm, stat } from "node:fs/promises";
import path from "node:path";

/** A file that was opened this recently may be about to be read. No query takes longer. */
const IN_USE_MS = 300_000;
/** After this long, a partial download or a query's spill folder belongs to a process that died. */
const ABANDONED_MS = 86_400_000;

export interface CacheState {
  folder: string;
  mostBytes: number;
  /** When this process last opened each checksum. */
  usedAt: Map<string, number>;
  /** Which of these checksums still belong to a dataset. */
  stillStored: (checksums: string[]) => Promise<string[]>;
}

/** Removes the copies of deleted datasets, and then the least recently used until the rest fit. */
export async function trimCache(
  { folder, mostBytes, usedAt, stillStored }: CacheState,
  now: number,
): Promise<void> {
  const copies = [];
  for (const name of await readdir(folder).catch(() => [])) {
    const file = path.join(folder, name);
    const info = await stat(file).catch(() => undefined);
    const checksum = /^(\w+)\.parquet$/.exec(name)?.[1];
    if (info && checksum) {
      copies.push({
        file,
        checksum,
        bytes: info.size,
        writtenAt: info.mtimeMs,
      });
    } else if (info && now - info.mtimeMs > ABANDONED_MS) {
      await rm(file, { recursive: true, force: true });
    }
  }
  if (copies.length === 0) return;

  const stored = new Set(
    await stillStored(copies.map(({ checksum }) => checksum)),
  );
  const lastUse = (copy: { checksum: string; writtenAt: number }) =>
    Math.max(copy.writtenAt, usedAt.get(copy.checksum) ?? 0);
  let keptBytes = 0;
  for (const copy of copies.toSorted((a, b) => lastUse(b) - lastUse(a))) {
    const isWanted =
      stored.has(copy.checksum) && keptBytes + copy.bytes <= mostBytes;
    if (isWanted || now - lastUse(copy) < IN_USE_MS) {
      keptBytes += copy.bytes;
    } else {
      usedAt.delete(copy.checksum);
      await rm(copy.file, { force: true });
    }
  }
}
