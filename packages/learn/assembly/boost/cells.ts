// A cell is an i32x4: the sums of its rows' gradients, Hessians and counts, and a lane that means nothing.
// A row's record is its gradient and Hessian as i32, and then a bin for each column. Rows are added a batch
// at a time. A batch's entries are a row's gradient, Hessian and count, and then up to 16 of its bins.

/** 256 cells and one cache line, so that columns do not compete for the same cache sets. */
const COLUMN_BYTES: u32 = 4160;
const ENTRY_BYTES: u32 = 28;

/** More columns' cells do not fit in the first cache. */
const PASS_COLUMNS: u32 = 8;

/** Gives each listed row's entry its count, from an i32 for each row. */
export function gatherCounts(
  from: u32,
  to: u32,
  counts: u32,
  batch: u32,
): void {
  for (; from < to; from += 2, batch += ENTRY_BYTES) {
    store<u32>(batch, load<u32>(counts + (u32(load<u16>(from)) << 2)), 8);
  }
}

/** In a loop of its own, many rows wait for memory at once. */
function gather(
  from: u32,
  to: u32,
  records: u32,
  stride: u32,
  window: u32,
  batch: u32,
): void {
  const chosen = v128.load(window);
  const start = load<u32>(window, 16);
  for (; from < to; from += 2, batch += ENTRY_BYTES) {
    const record = records + u32(load<u16>(from)) * stride;
    store<u64>(batch, load<u64>(record));
    v128.store(batch, v128.swizzle(v128.load(record + start, 8), chosen), 12);
  }
}

class Pass {
  /** Inlined for the usual widths, so that its tests on the width cost nothing. */
  @inline
  static run(batch: u32, end: u32, first: u32, cells: u32, width: u32): void {
    for (let entry = batch; entry < end; entry += ENTRY_BYTES) {
      const amount = v128.load(entry);
      const bins = entry + first;
      let cell = cells + (u32(load<u8>(bins, 12)) << 4);
      v128.store(cell, i32x4.add(v128.load(cell), amount));
      if (width === 1) continue;
      cell = cells + (u32(load<u8>(bins, 13)) << 4);
      v128.store(
        cell,
        i32x4.add(v128.load(cell, COLUMN_BYTES), amount),
        COLUMN_BYTES,
      );
      if (width === 2) continue;
      cell = cells + (u32(load<u8>(bins, 14)) << 4);
      v128.store(
        cell,
        i32x4.add(v128.load(cell, 2 * COLUMN_BYTES), amount),
        2 * COLUMN_BYTES,
      );
      if (width === 3) continue;
      cell = cells + (u32(load<u8>(bins, 15)) << 4);
      v128.store(
        cell,
        i32x4.add(v128.load(cell, 3 * COLUMN_BYTES), amount),
        3 * COLUMN_BYTES,
      );
      if (width === 4) continue;
      cell = cells + (u32(load<u8>(bins, 16)) << 4);
      v128.store(
        cell,
        i32x4.add(v128.load(cell, 4 * COLUMN_BYTES), amount),
        4 * COLUMN_BYTES,
      );
      if (width === 5) continue;
      cell = cells + (u32(load<u8>(bins, 17)) << 4);
      v128.store(
        cell,
        i32x4.add(v128.load(cell, 5 * COLUMN_BYTES), amount),
        5 * COLUMN_BYTES,
      );
      if (width === 6) continue;
      cell = cells + (u32(load<u8>(bins, 18)) << 4);
      v128.store(
        cell,
        i32x4.add(v128.load(cell, 6 * COLUMN_BYTES), amount),
        6 * COLUMN_BYTES,
      );
      if (width === 7) continue;
      cell = cells + (u32(load<u8>(bins, 19)) << 4);
      v128.store(
        cell,
        i32x4.add(v128.load(cell, 7 * COLUMN_BYTES), amount),
        7 * COLUMN_BYTES,
      );
    }
  }
}

function addPass(
  batch: u32,
  end: u32,
  first: u32,
  cells: u32,
  width: u32,
): void {
  if (width === 4) Pass.run(batch, end, first, cells, 4);
  else if (width === 5) Pass.run(batch, end, first, cells, 5);
  else if (width === 6) Pass.run(batch, end, first, cells, 6);
  else if (width === 7) Pass.run(batch, end, first, cells, 7);
  else if (width === 8) Pass.run(batch, end, first, cells, 8);
  else Pass.run(batch, end, first, cells, width);
}

/**
 * Adds the listed rows to the cells of every column in use. Those are read through windows of 16 columns.
 * A window is 32 bytes: which of its columns are in use (u8), its first column, and how many are in use (u32).
 */
export function addRowsToCells(
  from: u32,
  to: u32,
  records: u32,
  stride: u32,
  windows: u32,
  windowCount: u32,
  batch: u32,
  cells: u32,
): void {
  const end = batch + ((to - from) >> 1) * ENTRY_BYTES;
  for (
    let window = windows;
    window < windows + (windowCount << 5);
    window += 32
  ) {
    gather(from, to, records, stride, window, batch);
    const used = load<u32>(window, 20);
    let first: u32 = 0;
    for (
      let passes = (used + PASS_COLUMNS - 1) / PASS_COLUMNS;
      passes > 0;
      passes--
    ) {
      const width = (used - first) / passes;
      addPass(batch, end, first, cells, width);
      first += width;
      cells += width * COLUMN_BYTES;
    }
  }
}

/**
 * Turns one column's cells into cuts, and clears them. A cut is the sums of the rows that go left: those
 * up to its bin if `isOrdered`, or else those in its bin. Four cuts make a group of three i32x4: gradients,
 * Hessians and counts. They are taken off the cuts at `parent`, unless that is 0. `total` gets all cells' sums.
 */
export function foldCells(
  cells: u32,
  groups: u32,
  isOrdered: bool,
  cuts: u32,
  parent: u32,
  total: u32,
): void {
  const zero = i32x4.splat(0);
  let sum = zero;
  for (let at: u32 = 0; at < groups * 48; at += 48, cells += 64) {
    let a = v128.load(cells);
    let b = v128.load(cells, 16);
    let c = v128.load(cells, 32);
    let d = v128.load(cells, 48);
    v128.store(cells, zero);
    v128.store(cells, zero, 16);
    v128.store(cells, zero, 32);
    v128.store(cells, zero, 48);
    if (isOrdered) {
      a = i32x4.add(sum, a);
      b = i32x4.add(a, b);
      c = i32x4.add(b, c);
      sum = d = i32x4.add(c, d);
    } else sum = i32x4.add(i32x4.add(sum, i32x4.add(a, b)), i32x4.add(c, d));
    const lowAB = i32x4.shuffle(a, b, 0, 4, 1, 5);
    const lowCD = i32x4.shuffle(c, d, 0, 4, 1, 5);
    const gradients = i64x2.shuffle(lowAB, lowCD, 0, 2);
    const hessians = i64x2.shuffle(lowAB, lowCD, 1, 3);
    const counts = i64x2.shuffle(
      i32x4.shuffle(a, b, 2, 6, 3, 7),
      i32x4.shuffle(c, d, 2, 6, 3, 7),
      0,
      2,
    );
    v128.store(cuts + at, gradients);
    v128.store(cuts + at, hessians, 16);
    v128.store(cuts + at, counts, 32);
    if (parent === 0) continue;
    const rest = parent + at;
    v128.store(rest, i32x4.sub(v128.load(rest), gradients));
    v128.store(rest, i32x4.sub(v128.load(rest, 16), hessians), 16);
    v128.store(rest, i32x4.sub(v128.load(rest, 32), counts), 32);
  }
  v128.store(total, sum);
}
