import { CHUNK_ROWS, UNSEEN, type Inputs } from "../features/encoding.js";
import type { Arena } from "../wasm/arena.js";
import { numberBinner } from "../wasm/binner.js";
import type { Address } from "../wasm/loops.js";
import { UNSEEN_BIN, type Binning } from "./binning.js";

/**
 * Binned rows in the arena. A record is `stride` bytes: one bin for each feature, padding, a
 * weight byte and a 48-bit target. Nine features fit in 16 bytes, which is one SIMD move.
 * A row's own weight, if rows have any, is a double just before the weight byte.
 */
export interface Records {
  address: Address;
  count: number;
  stride: number;
}

const WEIGHT_AND_TARGET_BYTES = 7;

export function strideOf(features: number, hasWeights = false): number {
  const tail = WEIGHT_AND_TARGET_BYTES + (hasWeights ? 8 : 0);
  return Math.ceil((features + tail) / 16) * 16;
}

/** Returns a function that bins the `count` values at `chunk` into every `stride`th byte. */
function makeBinner(
  arena: Arena,
  binning: Binning,
  chunk: Address,
  stride: number,
  rows: number,
) {
  if ("edges" in binning) {
    return numberBinner(arena, binning.edges, chunk, stride, rows);
  }
  return (count: number, out: Address) => {
    const { bytes } = arena;
    const categories = arena.doublesAt(chunk, count);
    for (let row = 0; row < count; row++) {
      const category = categories[row];
      bytes[out + row * stride] =
        category === UNSEEN ? UNSEEN_BIN : binning.binOfCategory[category];
    }
  };
}

export function binRows(
  arena: Arena,
  inputs: Inputs,
  binnings: Binning[],
  weights?: Float64Array,
): Records {
  const stride = strideOf(binnings.length, weights !== undefined);
  const address = arena.allocate(inputs.rowCount * stride);
  arena.scope(() => {
    const chunk = arena.allocate(CHUNK_ROWS * 8);
    const binners = binnings.map((binning) =>
      makeBinner(arena, binning, chunk, stride, inputs.rowCount),
    );
    for (let start = 0; start < inputs.rowCount; start += CHUNK_ROWS) {
      const values = arena.doublesAt(
        chunk,
        Math.min(CHUNK_ROWS, inputs.rowCount - start),
      );
      binners.forEach((bin, feature) => {
        inputs.read(feature, start, values);
        bin(values.length, address + start * stride + feature);
      });
    }
  });
  const view = new DataView(arena.bytes.buffer);
  const firstWeight = address + stride - WEIGHT_AND_TARGET_BYTES - 8;
  weights?.forEach((weight, row) =>
    view.setFloat64(firstWeight + row * stride, weight, true),
  );
  return { address, count: inputs.rowCount, stride };
}
