// A cell is an i32x4: the sums of its rows' gradients, Hessians and counts, and a lane that means nothing.
// Rows are added a batch at a time. A batch's entries are those three i32, and then eight bins.

/** 256 cells and one cache line, so that columns do not compete for the same cache sets. */
const COLUMN_BYTES: u32 = 4160;
const ENTRY_BYTES: u32 = 20;

/** Starts an entry for each listed row. `amounts` has two i32 a row. `copies` has one, or is 0 if each row counts once. */
export function gatherAmounts(
  from: u32,
  to: u32,
  amounts: u32,
  copies: u32,
  batch: u32,
): void {
  for (; from < to; from += 2, batch += ENTRY_BYTES) {
    const row = u32(load<u16>(from));
    store<u64>(batch, load<u64>(amounts + (row << 3)));
    store<u32>(batch, copies === 0 ? 1 : load<u32>(copies + (row << 2)), 8);
  }
}

class Pass {
  /** Inlined for each width, so that its tests on the width cost nothing. */
  @inline
  static run(batch: u32, end: u32, cells: u32, width: u32): void {
    for (let entry = batch; entry < end; entry += ENTRY_BYTES) {
      const amount = v128.load(entry);
      let cell = cells + (u32(load<u8>(entry, 12)) << 4);
      v128.store(cell, i32x4.add(v128.load(cell), amount));
      if (width === 1) continue;
      cell = cells + (u32(load<u8>(entry, 13)) << 4);
      v128.store(
        cell,
        i32x4.add(v128.load(cell, COLUMN_BYTES), amount),
        COLUMN_BYTES,
      );
      if (width === 2) continue;
      cell = cells + (u32(load<u8>(entry, 14)) << 4);
      v128.store(
        cell,
        i32x4.add(v128.load(cell, 2 * COLUMN_BYTES), amount),
        2 * COLUMN_BYTES,
      );
      if (width === 3) continue;
      cell = cells + (u32(load<u8>(entry, 15)) << 4);
      v128.store(
        cell,
        i32x4.add(v128.load(cell, 3 * COLUMN_BYTES), amount),
        3 * COLUMN_BYTES,
      );
      if (width === 4) continue;
      cell = cells + (u32(load<u8>(entry, 16)) << 4);
      v128.store(
        cell,
        i32x4.add(v128.load(cell, 4 * COLUMN_BYTES), amount),
        4 * COLUMN_BYTES,
      );
      if (width === 5) continue;
      cell = cells + (u32(load<u8>(entry, 17)) << 4);
      v128.store(
        cell,
        i32x4.add(v128.load(cell, 5 * COLUMN_BYTES), amount),
        5 * COLUMN_BYTES,
      );
      if (width === 6) continue;
      cell = cells + (u32(load<u8>(entry, 18)) << 4);
      v128.store(
        cell,
        i32x4.add(v128.load(cell, 6 * COLUMN_BYTES), amount),
        6 * COLUMN_BYTES,
      );
      if (width === 7) continue;
      cell = cells + (u32(load<u8>(entry, 19)) << 4);
      v128.store(
        cell,
        i32x4.add(v128.load(cell, 7 * COLUMN_BYTES), amount),
        7 * COLUMN_BYTES,
      );
    }
  }
}

/**
 * Adds a batch to the cells of every column in use, a few columns at a time, so that their cells stay in
 * the first cache. A pass is 16 bytes: where in a record 16 bins are read (u32), how many of them it
 * adds (u32), and which those are (eight u8).
 */
export function addRowsToCells(
  from: u32,
  to: u32,
  records: u32,
  stride: u32,
  passes: u32,
  passCount: u32,
  batch: u32,
  cells: u32,
): void {
  const end = batch + ((to - from) >> 1) * ENTRY_BYTES;
  for (let pass = passes; pass < passes + (passCount << 4); pass += 16) {
    const window = records + load<u32>(pass);
    const width = load<u32>(pass, 4);
    const chosen = v128.load64_zero(pass, 8);
    // In a loop of its own, many rows wait for memory at once.
    for (let at = from, entry = batch; at < to; at += 2, entry += ENTRY_BYTES) {
      const bins = v128.load(window + u32(load<u16>(at)) * stride);
      v128.store64_lane(entry, v128.swizzle(bins, chosen), 0, 12);
    }
    if (width === 5) Pass.run(batch, end, cells, 5);
    else if (width === 6) Pass.run(batch, end, cells, 6);
    else if (width === 4) Pass.run(batch, end, cells, 4);
    else Pass.run(batch, end, cells, width);
    cells += width * COLUMN_BYTES;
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
