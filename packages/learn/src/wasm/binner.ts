import type { Arena } from "./arena.js";
import type { Address } from "./loops.js";

/** The cells that narrow the search for a bin, and the infinities that any search can run into. */
const MOST_CELLS = 8192;
const EDGE_PADDING = 256;

/**
 * Returns a function that bins the `count` doubles at `chunk` into every `stride`th byte of `out`.
 * There are at most 254 edges. `rows` is how many values it will get in all.
 */
export function numberBinner(
  arena: Arena,
  given: ArrayLike<number>,
  chunk: Address,
  stride: number,
  rows: number,
) {
  const { length } = given;
  const edges = arena.allocate((length + EDGE_PADDING) * 8);
  arena
    .doublesAt(edges, length + EDGE_PADDING)
    .fill(Infinity)
    .set(given);
  const cellCount = Math.min(MOST_CELLS, rows + 1);
  const cells = arena.allocate(cellCount);
  const spread = (cellCount - 1) / (given[length - 1] - given[0]);
  const scale = Number.isFinite(spread) ? spread : 0;
  const mostInCell = arena.loops.indexEdges(
    edges,
    length,
    scale,
    cells,
    cellCount,
  );
  const slots = 2 ** (32 - Math.clz32(mostInCell));
  return (count: number, out: Address) =>
    arena.loops.assignBins(
      chunk,
      count,
      edges,
      scale,
      cells,
      cellCount,
      slots,
      out,
      stride,
    );
}
