import { createReadStream, createWriteStream } from "node:fs";
import { Readable, pipeline } from "node:stream";
import { pipeline as pipe } from "node:stream/promises";
import { createGunzip } from "node:zlib";
import { Refusal, counted, quote } from "@gridfold/spec";
import type { ImportContext } from "../context.js";
import {
  readBytes,
  refuseDamaged,
  refuseFile,
  type Origin,
  type Part,
} from "../part.js";
import { isClutter, type Member } from "./member.js";
import { SIGNATURE_BYTES, signatureOf } from "./signature.js";

/** A zip of tar.gz files of gzip files has four layers. An archive can also hold itself. */
const MOST_LAYERS = 6;
const INFLATE_CHUNK_BYTES = 256 * 1024;

type Bytes = AsyncIterable<Buffer>;

/** Turns uploads into plain files, streaming through any layers of gzip, tar and zip. */
export class Unpacker {
  private files = 0;

  constructor(private readonly context: ImportContext) {}

  /** The upload itself, or else the files in it, sorted by name. */
  async unpack(upload: Part): Promise<Part[]> {
    const parts = await this.unpackFile(upload, 0);
    if (parts.length === 0) {
      throw refuseFile(upload, "is an archive with no data files in it.");
    }
    return parts;
  }

  private async unpackFile(part: Part, layer: number): Promise<Part[]> {
    const signature = signatureOf(readBytes(part, SIGNATURE_BYTES));
    if (signature === "gzip" || signature === "tar") {
      return this.unpackStream(createReadStream(part.path), part, layer);
    }
    if (signature === "zip") {
      const { isWorkbook, zipMembers } = await import("./zip.js");
      if (!(await blameDamageOn(part, isWorkbook(part)))) {
        return blameDamageOn(
          part,
          this.unpackMembers(zipMembers(part), part, layer, true),
        );
      }
    }
    this.countFile(part);
    return [part];
  }

  private async unpackStream(
    stream: Bytes,
    origin: Origin,
    layer: number,
  ): Promise<Part[]> {
    if (layer > MOST_LAYERS) {
      throw refuseFile(
        origin,
        "has too many archives inside one another. Unpack it and upload its files.",
      );
    }
    const { head, bytes } = await peek(stream);
    switch (signatureOf(head)) {
      case "gzip": {
        const inflated = this.metered(gunzip(bytes), origin);
        return blameDamageOn(
          origin,
          this.unpackStream(inflated, origin, layer + 1),
        );
      }
      case "tar": {
        const { tarMembers } = await import("./tar.js");
        return blameDamageOn(
          origin,
          this.unpackMembers(tarMembers(bytes), origin, layer, false),
        );
      }
      default: {
        const path = this.context.scratch.newPath();
        await pipe(bytes, createWriteStream(path));
        return this.unpackFile({ ...origin, path }, layer);
      }
    }
  }

  private async unpackMembers(
    members: AsyncIterable<Member>,
    archive: Origin,
    layer: number,
    compressed: boolean,
  ): Promise<Part[]> {
    const unpacked: { name: string; parts: Part[] }[] = [];
    for await (const { name, bytes } of members) {
      if (isClutter(name)) continue;
      const origin = {
        name: `${quote(name)} in ${archive.name}`,
        label: quote(name),
        fileName: name.split(/[/\\]/).at(-1) ?? "",
      };
      const stream = compressed ? this.metered(bytes, archive) : bytes;
      unpacked.push({
        name,
        parts: await this.unpackStream(stream, origin, layer + 1),
      });
    }
    // By code unit, because an order by locale would differ between machines.
    unpacked.sort((a, b) => Number(a.name > b.name) - Number(a.name < b.name));
    return unpacked.flatMap(({ parts }) => parts);
  }

  private async *metered(bytes: Bytes, origin: Origin): AsyncGenerator<Buffer> {
    for await (const chunk of bytes) {
      this.context.scratch.countUnpacked(chunk.length, origin);
      yield chunk;
    }
  }

  private countFile(origin: Origin): void {
    const most = this.context.limits.files;
    this.files += 1;
    if (this.files <= most) return;
    throw refuseFile(
      origin,
      `takes the upload past ${counted(most, "file")}, which is the limit. Join files, or make several datasets.`,
      "too-large",
    );
  }
}

/** The first bytes of a stream, and the stream with those bytes still in it. */
async function peek(stream: Bytes): Promise<{ head: Buffer; bytes: Bytes }> {
  const chunks = stream[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  while (head.length < SIGNATURE_BYTES) {
    const next = await chunks.next();
    if (next.done) break;
    head = Buffer.concat([head, next.value]);
  }
  async function* replay(): AsyncGenerator<Buffer> {
    try {
      yield head;
      yield* { [Symbol.asyncIterator]: () => chunks };
    } finally {
      await chunks.return?.();
    }
  }
  return { head, bytes: replay() };
}

function gunzip(bytes: Bytes): Bytes {
  const inflated = createGunzip({ chunkSize: INFLATE_CHUNK_BYTES });
  // A failure on either side reaches whoever reads `inflated`, so the callback has nothing to do.
  return pipeline(
    Readable.from(bytes, { objectMode: false }),
    inflated,
    () => {},
  );
}

/** The archive libraries throw plain errors at bad bytes. A failed system call is our trouble. */
export async function blameDamageOn<Result>(
  origin: Origin,
  work: Promise<Result>,
): Promise<Result> {
  try {
    return await work;
  } catch (error) {
    const isOurs = error instanceof Error && "syscall" in error;
    throw error instanceof Refusal || isOurs ? error : refuseDamaged(origin);
  }
}
