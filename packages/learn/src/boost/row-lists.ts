import type { Arena } from "../wasm/arena.js";
import type { Address } from "../wasm/loops.js";

/** A row's number within its shard has 16 bits. */
export const SHARD_ROWS = 65_536;

/** The table that assembly/boost/lists.ts describes. */
const PICKS = new Uint8Array(256 * 16);
for (let marks = 0; marks < 256; marks++) {
  const lanes = [0, 1, 2, 3, 4, 5, 6, 7].filter((lane) => (marks >> lane) & 1);
  PICKS.set(
    lanes.flatMap((lane) => [2 * lane, 2 * lane + 1]),
    16 * marks,
  );
}

/** What the loops on lists need, whichever list they work on. */
export interface ListTools {
  picks: Address;
  spare: Address;
}

export function listTools(arena: Arena, rows: number): ListTools {
  return {
    picks: arena.copyIn(PICKS),
    spare: arena.allocate(2 * Math.min(rows, SHARD_ROWS) + 16),
  };
}

/** Returns the address of its leaves' bounds. Leaf 0 starts where the list does, whatever is split. */
export function allocateList(
  arena: Arena,
  rows: number,
  leaves: number,
): Address {
  const bounds = arena.allocate(8 * leaves);
  const list = arena.allocate(2 * rows + 16);
  arena.ints[bounds / 4] = list;
  return bounds;
}
