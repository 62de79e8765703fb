import { closeSync, openSync, readSync, statSync } from "node:fs";
import { Refusal, type RefusalKind } from "@gridfold/spec";

/** How messages refer to an upload or to a member of an archive. */
export interface Origin {
  /** For refusals: it includes the upload's name. */
  name: string;
  /** For warnings. They are stored with the dataset, which must not depend on the upload's name. */
  label: string;
  /** Without its folders. */
  fileName: string;
}

/** One unpacked file. */
export interface Part extends Origin {
  path: string;
  /** A file of the same download that says where its station stood. */
  companion?: Part | undefined;
}

/** `problem` continues a sentence that begins with the file's name. */
export function refuseFile(
  origin: Origin,
  problem: string,
  kind?: RefusalKind,
): Refusal {
  return new Refusal(`${capitalize(origin.name)} ${problem}`, kind);
}

/** `place` is such as "line 12". */
export function refuseAt(
  origin: Origin,
  place: string,
  problem: string,
): Refusal {
  return new Refusal(`${capitalize(origin.name)}, ${place}: ${problem}`);
}

export function refuseDamaged(origin: Origin): Refusal {
  return refuseFile(
    origin,
    "is damaged or cut short. Download or save it again.",
  );
}

export function capitalize(sentence: string): string {
  return sentence.charAt(0).toUpperCase() + sentence.slice(1);
}

export function sizeOf(part: Part): number {
  return statSync(part.path).size;
}

/** Up to `length` bytes from `position` on. */
export function readBytes(part: Part, length: number, position = 0): Buffer {
  const descriptor = openSync(part.path, "r");
  try {
    const bytes = Buffer.allocUnsafe(length);
    return bytes.subarray(0, readSync(descriptor, bytes, 0, length, position));
  } finally {
    closeSync(descriptor);
  }
}

/** The whole file, in pieces that share one buffer: each is valid until the next is read. */
export function* readChunks(part: Part, length = 64 * 1024): Generator<Buffer> {
  const descriptor = openSync(part.path, "r");
  try {
    const bytes = Buffer.allocUnsafe(length);
    for (;;) {
      const filled = readSync(descriptor, bytes);
      if (filled === 0) return;
      yield bytes.subarray(0, filled);
    }
  } finally {
    closeSync(descriptor);
  }
}
