import type { Column } from "@gridfold/spec";
import { hash } from "../numeric/random.js";

const double = new Float64Array(1);
const halves = new Uint32Array(double.buffer);

function cellsOf(column: Column): Int32Array | Float64Array {
  return column.type === "text" ? column.codes : column.values;
}

/** Equal cells hash alike, and so do all empty ones. */
function hashCell(key: number, cell: number): number {
  // Adding 0 turns -0 into 0.
  double[0] = Number.isNaN(cell) ? Infinity : cell + 0;
  return hash(hash(key, halves[0]), halves[1]);
}

/** Hashes the cells of the column at `position`. */
export function cellHasher(
  column: Column,
  position: number,
): (row: number) => number {
  const cells = cellsOf(column);
  const key = hash(0, position);
  return (row) => hashCell(key, cells[row]);
}

/** A row's hash is the sum of its cells', so that one cell can be taken out again. */
export function hashRows(columns: Column[], rowCount: number): Uint32Array {
  const hashes = new Uint32Array(rowCount);
  columns.forEach((column, position) => {
    const cells = cellsOf(column);
    const key = hash(0, position);
    for (let row = 0; row < rowCount; row++) {
      hashes[row] += hashCell(key, cells[row]);
    }
  });
  return hashes;
}

export function areSameRows(
  columns: Column[],
  one: number,
  other: number,
): boolean {
  return columns.every((column) => {
    const cells = cellsOf(column);
    return cells[one] === cells[other] || Object.is(cells[one], cells[other]);
  });
}
