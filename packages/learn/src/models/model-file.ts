import assert from "node:assert";
import { createHash } from "node:crypto";
import { Refusal } from "@gridfold/spec";
import { checkModel, refuseDamaged } from "./check-model.js";
import type { SavedModel } from "./fitted-model.js";

// A saved model is "GFLD", a u32 version, the u32 length of a JSON header, that header, the bytes
// of its typed arrays, and the SHA-256 of all those. The header is the model, with each array
// replaced by a reference to its bytes. Numbers are little-endian. Version 1 has no checksum.
// Version 3 adds more than two classes and a threshold, and version 4 `logTarget`. Each is written only if needed.

const MAGIC = "GFLD";
const VERSION = 4;
const PREFIX_BYTES = 12;
const CHECKSUM_BYTES = 32;
/** Node hashes less than 2 GiB in one call. */
const HASHED_BYTES = 2 ** 30;

const ARRAY_TYPES = new Map<
  unknown,
  new (buffer: ArrayBuffer) => ArrayBufferView
>(
  Object.entries({
    Int8Array,
    Uint8Array,
    Uint8ClampedArray,
    Int16Array,
    Uint16Array,
    Int32Array,
    Uint32Array,
    Float32Array,
    Float64Array,
    BigInt64Array,
    BigUint64Array,
  }),
);

/** Saving asks the table that loading uses, so that nothing is saved that would not load. */
function nameOf(array: ArrayBufferView): unknown {
  const [name] =
    [...ARRAY_TYPES].find(([, type]) => array instanceof type) ?? [];
  assert(name, `A model cannot hold a ${array.constructor.name}`);
  return name;
}

function checksumOf(bytes: Uint8Array): Buffer {
  const hash = createHash("sha256");
  for (let start = 0; start < bytes.length; start += HASHED_BYTES) {
    hash.update(bytes.subarray(start, start + HASHED_BYTES));
  }
  return hash.digest();
}

/** The oldest that holds the model, since a reader refuses newer versions than its own. */
function versionFor({
  classes = [],
  threshold,
  logTarget,
}: SavedModel): number {
  if (logTarget) return 4;
  return classes.length > 2 || threshold !== undefined ? 3 : 2;
}

export function saveModel(model: SavedModel): Uint8Array<ArrayBuffer> {
  const arrays: Uint8Array[] = [];
  let offset = 0;
  const json = JSON.stringify(model, (_, value: unknown) => {
    if (!ArrayBuffer.isView(value)) return value;
    const bytes = value.byteLength;
    arrays.push(new Uint8Array(value.buffer, value.byteOffset, bytes));
    offset += bytes;
    return { $array: nameOf(value), offset: offset - bytes, bytes };
  });
  const header = Buffer.from(json);
  const prefix = Buffer.alloc(PREFIX_BYTES, MAGIC);
  prefix.writeUInt32LE(versionFor(model), 4);
  prefix.writeUInt32LE(header.length, 8);
  const file = new Uint8Array(
    PREFIX_BYTES + header.length + offset + CHECKSUM_BYTES,
  );
  let written = 0;
  for (const part of [prefix, header, ...arrays]) {
    file.set(part, written);
    written += part.length;
  }
  file.set(checksumOf(file.subarray(0, written)), written);
  return file;
}

/** The first bytes tell, so that a large file of something else need not be read. */
export function checkSignature(start: Uint8Array): void {
  const magic = Buffer.from(start.subarray(0, MAGIC.length)).toString("latin1");
  if (magic === MAGIC) return;
  throw new Refusal(
    "This is not a Gridfold model. Get one with `gridfold models download`.",
  );
}

/** The file without its checksum, which has been verified. */
function contentOf(file: Buffer): Buffer {
  if (file.length < PREFIX_BYTES) throw refuseDamaged();
  const version = file.readUInt32LE(4);
  if (version > VERSION) {
    throw new Refusal(
      `This model has format ${version}. Upgrade Gridfold to read it.`,
      "conflict",
    );
  }
  if (version === 1) return file;
  const content = file.subarray(0, -CHECKSUM_BYTES);
  if (!checksumOf(content).equals(file.subarray(content.length))) {
    throw refuseDamaged();
  }
  return content;
}

/** The arrays follow each other with no gap and no overlap, so they take no more memory than the file. */
function readHeader(content: Buffer): unknown {
  const arraysStart = PREFIX_BYTES + content.readUInt32LE(8);
  let next = arraysStart;
  const model: unknown = JSON.parse(
    content.toString("utf8", PREFIX_BYTES, arraysStart),
    (_, value: unknown) => {
      if (typeof value !== "object" || value === null || !("$array" in value)) {
        return value;
      }
      const { $array, offset, bytes } = value as Record<string, unknown>;
      const type = ARRAY_TYPES.get($array);
      if (
        !type ||
        offset !== next - arraysStart ||
        !Number.isInteger(bytes) ||
        Number(bytes) < 0
      ) {
        throw refuseDamaged();
      }
      // Copying gives the array the alignment that its type needs.
      const copy = new Uint8Array(
        content.subarray(next, (next += Number(bytes))),
      );
      return new type(copy.buffer);
    },
  );
  if (next !== content.length) throw refuseDamaged();
  return model;
}

/** The bytes may come from anywhere. Whatever this returns is safe to predict with. */
export function loadModel(file: Uint8Array): SavedModel {
  checkSignature(file);
  const content = contentOf(
    Buffer.from(file.buffer, file.byteOffset, file.byteLength),
  );
  let header: unknown;
  try {
    header = readHeader(content);
  } catch {
    throw refuseDamaged();
  }
  return checkModel(header);
}
