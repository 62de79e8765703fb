import { closeSync, openSync, writeFileSync } from "node:fs";
import path from "node:path";
import { counted } from "@gridfold/spec";
import { refuseFile, type Origin } from "./part.js";

const FLUSH_LENGTH = 256 * 1024;

/** An import's temporary files. They are numbered, so no user's name ever becomes a path. */
export class Scratch {
  private files = 0;
  private unpackedBytes = 0;

  constructor(
    private readonly folder: string,
    private readonly mostUnpackedBytes: number,
  ) {}

  newPath(): string {
    this.files += 1;
    return path.join(this.folder, `${this.files}.part`);
  }

  /** Writes the pieces to a new file, as UTF-8, and gives its path. */
  write(pieces: Iterable<string>): string {
    const target = this.newPath();
    const descriptor = openSync(target, "wx");
    try {
      let pending = "";
      for (const piece of pieces) {
        pending += piece;
        if (pending.length < FLUSH_LENGTH) continue;
        writeFileSync(descriptor, pending);
        pending = "";
      }
      writeFileSync(descriptor, pending);
    } finally {
      closeSync(descriptor);
    }
    return target;
  }

  /** Counts bytes as they come out of a smaller form, and stops the import at the limit. */
  countUnpacked(bytes: number, origin: Origin): void {
    this.unpackedBytes += bytes;
    if (this.unpackedBytes <= this.mostUnpackedBytes) return;
    throw refuseFile(
      origin,
      `takes the upload past ${counted(this.mostUnpackedBytes, "byte")} when unpacked, which is the limit. Split it into several datasets.`,
      "too-large",
    );
  }
}
