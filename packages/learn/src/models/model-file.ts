import { Refusal } from "@gridfold/spec";
import type { FittedModel } from "./fitted-model.js";

// A saved model is "GFLD", a u32 version, the u32 length of a JSON header, that header, and then
// the bytes of its typed arrays. The header is the model, with each array replaced by a
// reference to those bytes. Numbers are little-endian.

const MAGIC = "GFLD";
const VERSION = 1;
const PREFIX_BYTES = 12;

const ARRAY_TYPES = { Uint8Array, Int32Array, Float64Array };

interface ArrayReference {
  $array: keyof typeof ARRAY_TYPES;
  offset: number;
  bytes: number;
}

export function saveModel(model: FittedModel): Uint8Array<ArrayBuffer> {
  const arrays: Uint8Array[] = [];
  let offset = 0;
  const json = JSON.stringify(model, (_, value: unknown) => {
    if (!ArrayBuffer.isView(value)) return value;
    const bytes = value.byteLength;
    arrays.push(new Uint8Array(value.buffer, value.byteOffset, bytes));
    offset += bytes;
    return { $array: value.constructor.name, offset: offset - bytes, bytes };
  });
  const header = Buffer.from(json);
  const prefix = Buffer.alloc(PREFIX_BYTES, MAGIC);
  prefix.writeUInt32LE(VERSION, 4);
  prefix.writeUInt32LE(header.length, 8);
  const file = new Uint8Array(PREFIX_BYTES + header.length + offset);
  let written = 0;
  for (const part of [prefix, header, ...arrays]) {
    file.set(part, written);
    written += part.length;
  }
  return file;
}

function isReference(value: unknown): value is ArrayReference {
  return typeof value === "object" && value !== null && "$array" in value;
}

export function loadModel(file: Uint8Array): FittedModel {
  const buffer = Buffer.from(file.buffer, file.byteOffset, file.byteLength);
  if (
    buffer.length < PREFIX_BYTES ||
    buffer.toString("latin1", 0, 4) !== MAGIC
  ) {
    throw new Refusal("This is not a Gridfold model.");
  }
  const version = buffer.readUInt32LE(4);
  if (version > VERSION) {
    throw new Refusal(
      `This model has format ${version}. Upgrade Gridfold to read it.`,
      "conflict",
    );
  }
  const arraysStart = PREFIX_BYTES + buffer.readUInt32LE(8);
  return JSON.parse(
    buffer.toString("utf8", PREFIX_BYTES, arraysStart),
    (_, value: unknown) => {
      if (!isReference(value)) return value;
      const start = arraysStart + value.offset;
      if (start + value.bytes > buffer.length) {
        throw new Refusal("This model is cut short.");
      }
      // Copying gives the array the alignment that its type needs.
      const copy = new Uint8Array(buffer.subarray(start, start + value.bytes));
      return new ARRAY_TYPES[value.$array](copy.buffer);
    },
  ) as FittedModel;
}
