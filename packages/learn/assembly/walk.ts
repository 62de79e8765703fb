// Rows walk a tree one level at a time, each with a u32 cursor: the index of its node. The rows
// do not wait for each other's loads, and every depth can be read off on the way down.
// src/trees/tree.ts describes the 16-byte nodes.

export function descend(
  nodes: u32,
  records: u32,
  count: u32,
  stride: u32,
  cursors: u32,
  levels: u32,
): void {
  const end = cursors + (count << 2);
  for (let level: u32 = 0; level < levels; level++) {
    let record = records;
    for (let cursor = cursors; cursor !== end; cursor += 4) {
      const node = nodes + (load<u32>(cursor) << 4);
      const left = load<u32>(node, 8);
      const bin = u32(load<u8>(record + load<u16>(node, 12)));
      let goesRight = u32(bin > u32(load<u8>(node, 14)));
      if (load<u8>(node, 15)) {
        const leftSet = nodes + ((left + 2) << 4);
        goesRight =
          ((u32(load<u8>(leftSet + (bin >> 3))) >> (bin & 7)) & 1) ^ 1;
      }
      store<u32>(cursor, left + goesRight);
      record += stride;
    }
  }
}

export function addNodeValues(
  nodes: u32,
  cursors: u32,
  count: u32,
  sums: u32,
): void {
  for (let row: u32 = 0; row < count; row++) {
    const sum = sums + (row << 3);
    const node = nodes + (load<u32>(cursors + (row << 2)) << 4);
    store<f64>(sum, load<f64>(sum) + load<f64>(node));
  }
}
