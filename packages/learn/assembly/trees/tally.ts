// Adds a node's rows up into narrow or wide cells. Every sum is exact, so a cell is the same whether
// it comes from the node's own rows or from its parent's histogram less its sibling's.
import { Amounts } from "./amounts";
import { addToHistogram, subtractCells } from "./histogram";
import { FEATURES_PER_PASS, Plan, Tally, TALLY_BYTES } from "./plan";

/** With more rows than this, it is quicker to look at every cell than to mark those in use. */
const MOST_ROWS_TO_MARK: u32 = 256;

class Inlined {
  /** Each caller gives constants for `marks` and `isWide`, and so gets a loop of its own. */
  @inline
  static addRows(
    plan: Plan,
    records: u32,
    count: u32,
    tallyCount: u32,
    marks: bool,
    isWide: bool,
  ): void {
    const stride = plan.stride;
    const cellBytes = isWide ? plan.cellBytes : 16;
    const hasClasses = isWide && plan.outputs > 1;
    const end = records + count * stride;
    const tallies = plan.tallies;
    const talliesEnd = tallies + tallyCount * TALLY_BYTES;
    for (let record = records; record !== end; record += stride) {
      const tail = record + stride - 8;
      const weight = isWide ? Amounts.weight(plan, tail) : 0;
      const last = isWide
        ? Amounts.wideWeight(plan, weight)
        : Amounts.narrow(tail);
      const amount =
        isWide && !hasClasses ? Amounts.wideTarget(plan, tail, weight) : last;
      const output = hasClasses ? Amounts.classOffset(tail) : 0;
      for (let at = tallies; at !== talliesEnd; at += TALLY_BYTES) {
        const tally = Tally.at(at, 0);
        const cells = tally.cells;
        const bin = u32(load<u8>(record + tally.feature));
        const cell = cells + bin * cellBytes;
        Amounts.add(cell + output, amount);
        if (isWide) Amounts.add(cell + cellBytes - 16, last);
        if (marks) {
          const word = cells + (cellBytes << 8) + ((bin >> 6) << 3);
          store<u64>(word, load<u64>(word) | (u64(1) << u64(bin)));
        }
      }
    }
  }
}

function addToBins(
  plan: Plan,
  records: u32,
  count: u32,
  tallyCount: u32,
): void {
  if (plan.isWide) {
    Inlined.addRows(plan, records, count, tallyCount, false, true);
  } else Inlined.addRows(plan, records, count, tallyCount, false, false);
}

/** Adds rows to the first of the plan's `tallies`, whose bins `listTallied` must then list. */
export function tallyBins(
  plan: Plan,
  records: u32,
  count: u32,
  tallyCount: u32,
): void {
  if (count > MOST_ROWS_TO_MARK) addToBins(plan, records, count, tallyCount);
  else if (plan.isWide) {
    Inlined.addRows(plan, records, count, tallyCount, true, true);
  } else Inlined.addRows(plan, records, count, tallyCount, true, false);
}

/** Writes the bins whose cells have rows to the plan's `bins`, ascending, and returns how many they are. */
export function listBins(plan: Plan, feature: u32, cells: u32): u32 {
  const cellBytes = plan.cellBytes;
  const bins = plan.bins;
  const binCount = plan.binCount(feature);
  let listed: u32 = 0;
  for (let bin: u32 = 0; bin < binCount; bin++) {
    store<u8>(bins + listed, bin);
    // A weight is far above the fine step, so only a cell with no rows has none.
    listed += u32(v128.any_true(v128.load(cells + (bin + 1) * cellBytes - 16)));
  }
  return listed;
}

/** As `listBins`, after `tallyBins` of `count` rows. It takes time for the bins in use only, and clears their marks. */
export function listTallied(
  plan: Plan,
  feature: u32,
  cells: u32,
  count: u32,
): u32 {
  if (count > MOST_ROWS_TO_MARK) return listBins(plan, feature, cells);
  const marks = cells + (plan.cellBytes << 8);
  const bins = plan.bins;
  const words = (plan.binCount(feature) + 63) >> 6;
  let next = bins;
  for (let word: u32 = 0; word < words; word++) {
    let bits = load<u64>(marks + (word << 3));
    store<u64>(marks + (word << 3), 0);
    const end = next + u32(popcnt(bits));
    // Four at a time, with no test between them. What lands beyond the end is overwritten or ignored.
    do {
      store<u8>(next, (word << 6) + u32(ctz(bits)));
      bits &= bits - 1;
      store<u8>(next, (word << 6) + u32(ctz(bits)), 1);
      bits &= bits - 1;
      store<u8>(next, (word << 6) + u32(ctz(bits)), 2);
      bits &= bits - 1;
      store<u8>(next, (word << 6) + u32(ctz(bits)), 3);
      bits &= bits - 1;
      next += 4;
    } while (bits !== 0);
    next = end;
  }
  return next - bins;
}

export function clearHistogram(plan: Plan, histogram: u32): void {
  for (let feature: u32 = 0; feature < plan.features; feature++) {
    memory.fill(
      histogram + feature * plan.featureBytes,
      0,
      plan.binCount(feature) * plan.cellBytes,
    );
  }
}

export function buildHistogram(
  plan: Plan,
  records: u32,
  count: u32,
  histogram: u32,
): void {
  const features = plan.features;
  clearHistogram(plan, histogram);
  if (!plan.isWide) {
    addToHistogram(records, count, plan.stride, features, histogram);
    return;
  }
  for (let first: u32 = 0; first < features; first += FEATURES_PER_PASS) {
    const width = min(FEATURES_PER_PASS, features - first);
    for (let place: u32 = 0; place < width; place++) {
      const tally = Tally.at(plan.tallies, place);
      tally.feature = first + place;
      tally.cells = histogram + (first + place) * plan.featureBytes;
    }
    addToBins(plan, records, count, width);
  }
}

export function subtractHistogram(
  plan: Plan,
  histogram: u32,
  other: u32,
): void {
  for (let feature: u32 = 0; feature < plan.features; feature++) {
    const offset = feature * plan.featureBytes;
    subtractCells(
      histogram + offset,
      other + offset,
      (plan.binCount(feature) * plan.cellBytes) >> 4,
    );
  }
}

/** Writes the cell of all `count` records to `total`, from their histogram unless that is 0. */
export function addUp(
  plan: Plan,
  records: u32,
  count: u32,
  histogram: u32,
  total: u32,
): void {
  const cellBytes = plan.cellBytes;
  const cells = histogram ? histogram : plan.cells;
  if (!histogram) {
    const tally = Tally.at(plan.tallies, 0);
    tally.feature = 0;
    tally.cells = cells;
    addToBins(plan, records, count, 1);
  }
  const bytes = plan.binCount(0) * cellBytes;
  memory.fill(total, 0, cellBytes);
  for (let cell = cells; cell !== cells + bytes; cell += cellBytes) {
    for (let at: u32 = 0; at < cellBytes; at += 16) {
      Amounts.add(total + at, v128.load(cell + at));
    }
  }
  if (!histogram) memory.fill(cells, 0, bytes);
}
