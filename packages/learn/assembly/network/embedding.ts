// Every feature reaches the first layer through tables whose rows are four f32. A record holds an
// f32 position for each feature: the whole part names a row, and the fraction leads on to the next.
//
// A slot is 32 bytes: a mask of the lanes in use, and then, as u32 counts of bytes, where its
// position is in a record, its table in the weights, and its lanes in a row of inputs. Slots are in
// the order of their inputs, so each overwrites the unused lanes of the one before.

/** Fills a row of inputs for each of the `count` records that are listed as u32 at `order`. */
export function lookUpRows(
  records: u32,
  recordBytes: u32,
  order: u32,
  count: u32,
  slots: u32,
  slotCount: u32,
  weights: u32,
  inputs: u32,
  inputBytes: u32,
): void {
  const end = slots + (slotCount << 5);
  for (let row: u32 = 0; row < count; row++) {
    const record = records + load<u32>(order + (row << 2)) * recordBytes;
    const out = inputs + row * inputBytes;
    for (let slot = slots; slot !== end; slot += 32) {
      const position = load<f32>(record + load<u32>(slot, 16));
      const whole = floor(position);
      const at = weights + load<u32>(slot, 20) + (i32(whole) << 4);
      const below = v128.load(at);
      const rise = f32x4.sub(v128.load(at, 16), below);
      const value = f32x4.add(
        below,
        f32x4.mul(f32x4.splat(position - whole), rise),
      );
      v128.store(out + load<u32>(slot, 24), v128.and(value, v128.load(slot)));
    }
  }
}

/** The way back: adds the gradients of the inputs to those of the table rows that they came from. */
export function addToTables(
  records: u32,
  recordBytes: u32,
  order: u32,
  count: u32,
  slots: u32,
  slotCount: u32,
  gradients: u32,
  inputs: u32,
  inputBytes: u32,
): void {
  const end = slots + (slotCount << 5);
  for (let row: u32 = 0; row < count; row++) {
    const record = records + load<u32>(order + (row << 2)) * recordBytes;
    const from = inputs + row * inputBytes;
    for (let slot = slots; slot !== end; slot += 32) {
      const position = load<f32>(record + load<u32>(slot, 16));
      const whole = floor(position);
      const at = gradients + load<u32>(slot, 20) + (i32(whole) << 4);
      const gradient = v128.and(
        v128.load(from + load<u32>(slot, 24)),
        v128.load(slot),
      );
      const above = f32x4.mul(f32x4.splat(position - whole), gradient);
      v128.store(at, f32x4.add(v128.load(at), f32x4.sub(gradient, above)));
      v128.store(at, f32x4.add(v128.load(at, 16), above), 16);
    }
  }
}

// A number's table is not learned row by row, which would make it ragged. Its row for a knot is the
// slope times the knot, plus all the bends from the middle knot out to it. `knots` are `count` f32.

export function drawCurve(
  knots: u32,
  count: i32,
  slope: u32,
  bends: u32,
  table: u32,
): void {
  const slopes = v128.load(slope);
  for (let way = -1; way <= 1; way += 2) {
    let sum = f32x4.splat(0);
    let knot = (count >> 1) + (way >> 1);
    for (; knot >= 0 && knot < count; knot += way) {
      sum = f32x4.add(sum, v128.load(bends + (knot << 4)));
      const line = f32x4.mul(slopes, v128.load32_splat(knots + (knot << 2)));
      v128.store(table + (knot << 4), f32x4.add(line, sum));
    }
  }
}

/** The way back: turns the gradients of a table into those of its slope and bends, and clears them. */
export function foldCurve(
  knots: u32,
  count: i32,
  slope: u32,
  bends: u32,
  table: u32,
): void {
  let slopes = f32x4.splat(0);
  for (let way = -1; way <= 1; way += 2) {
    let sum = f32x4.splat(0);
    const end = (count >> 1) + (way >> 1) - way;
    for (let knot = way < 0 ? 0 : count - 1; knot !== end; knot -= way) {
      const gradient = v128.load(table + (knot << 4));
      const place = v128.load32_splat(knots + (knot << 2));
      sum = f32x4.add(sum, gradient);
      slopes = f32x4.add(slopes, f32x4.mul(gradient, place));
      v128.store(bends + (knot << 4), sum);
      v128.store(table + (knot << 4), f32x4.splat(0));
    }
  }
  v128.store(slope, slopes);
}
