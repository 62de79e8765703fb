/** Rows divided into blocks. */
export interface RowSource {
  /** In ascending order. */
  rowsOf(blocks: number[]): Uint32Array;
}

export function allRows(count: number): Uint32Array {
  const rows = new Uint32Array(count);
  for (let row = 0; row < count; row++) rows[row] = row;
  return rows;
}

/** One block: the rows whose time is before the cutoff. */
export function rowsBefore(times: Float64Array, cutoff: number): RowSource {
  const rows = new Uint32Array(times.length);
  let count = 0;
  for (let row = 0; row < times.length; row++) {
    if (times[row] < cutoff) rows[count++] = row;
  }
  return { rowsOf: () => rows.subarray(0, count) };
}
