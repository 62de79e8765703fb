import type { Column } from "@gridfold/spec";
import { cellHasher, hashRows } from "../validation/row-hashes.js";
import { Purpose, sampleIndices, seedKey } from "../numeric/random.js";
import { remembered } from "../numeric/remembered.js";
import type { Study } from "../study/study.js";
import { TEST } from "../validation/blocks.js";

/** The fractions of the scored rows that have a copy among the rows that their model trained on. */
export interface CopiedRows {
  validation: number;
  test: number;
}

const MOST_PROBES = 2000;

/** Copies matter from this fraction of the scored rows, and this many of those that were probed. */
const MANY = { fraction: 0.05, rows: 5 };

/** A row that chance would give this many matches proves nothing by having one. */
const COMMON = 0.2;

/** Related features match more often than is reckoned here. */
const CHANCE_MARGIN = 2;

/** One of a sample of the scored rows. */
interface Probe {
  row: number;
  isTest: boolean;
  /** Whether a row with its features and its target is among its training rows. */
  isCopied: boolean;
}

/** For each of the `probed` rows, a tally of all rows that have its key. Probes with one key share one. */
function tallyByKey<Tally>(
  probed: number[],
  rowCount: number,
  keyOf: (row: number) => number,
  start: () => Tally,
  add: (tally: Tally, row: number) => void,
): Tally[] {
  const byKey = new Map<number, Tally>();
  // Most rows match no probe, and this says so much sooner than the map.
  const mayMatch = new Uint8Array(2 ** 16);
  const tallies = probed.map((row) => {
    const key = keyOf(row) | 0;
    const tally = byKey.get(key) ?? start();
    byKey.set(key, tally);
    mayMatch[key & 0xffff] = 1;
    return tally;
  });
  for (let row = 0; row < rowCount; row++) {
    const key = keyOf(row) | 0;
    const tally = mayMatch[key & 0xffff] ? byKey.get(key) : undefined;
    if (tally) add(tally, row);
  }
  return tallies;
}

/** `identityOf` hashes a row's features and target. */
function probeRows(
  { partition, settings, table }: Study,
  identityOf: (row: number) => number,
): Probe[] {
  const { folds, final } = partition.layout;
  const trainingOf = new Map(
    [...folds, final].flatMap(({ train, scored }) =>
      scored.map((block) => [block, train] as const),
    ),
  );
  const key = seedKey(settings.seed, Purpose.copySample);
  const rows = [...sampleIndices(table.rowCount, MOST_PROBES, key)].filter(
    (row) => trainingOf.has(partition.blockOf(row)),
  );
  const blocksWithCopies = tallyByKey(
    rows,
    table.rowCount,
    identityOf,
    () => new Set<number>(),
    (blocks, row) => blocks.add(partition.blockOf(row)),
  );
  return rows.map((row, at) => {
    const own = partition.blockOf(row);
    const training = trainingOf.get(own) ?? [];
    return {
      row,
      isTest: own === TEST,
      isCopied: training.some((block) => blocksWithCopies[at].has(block)),
    };
  });
}

/**
 * How many matches chance would give each probe: the most that any of three signs suggests.
 * Other rows have its features but not its target; or they miss it in just one feature, and might
 * as well have hit; or the features together have few values for so many rows.
 */
function expectMatches(
  probes: Probe[],
  columns: Column[],
  hashes: Uint32Array,
  identityOf: (row: number) => number,
): number[] {
  const rowCount = hashes.length;
  const rows = probes.map(({ row }) => row);
  const countAlike = (keyOf: (row: number) => number) =>
    tallyByKey(
      rows,
      rowCount,
      keyOf,
      () => ({ count: 0 }),
      (tally) => tally.count++,
    ).map(({ count }) => count);
  const sameFeatures = countAlike((row) => hashes[row]);
  const expected = countAlike(identityOf).map(
    (identical, at) => sameFeatures[at] - identical,
  );
  let ifIndependent = rowCount;
  columns.forEach((column, position) => {
    const hashCell = cellHasher(column, position);
    const sameCell = countAlike(hashCell);
    const sameOthers = countAlike((row) => hashes[row] - hashCell(row));
    sameFeatures.forEach((matches, at) => {
      const odds =
        (sameCell[at] - matches) / Math.max(1, rowCount - sameCell[at]);
      expected[at] = Math.max(expected[at], (sameOthers[at] - matches) * odds);
    });
    ifIndependent *=
      sameCell.reduce((sum, count) => sum + count - 1, 0) /
      (rows.length * rowCount);
  });
  return expected.map((matches) => Math.max(matches, ifIndependent));
}

/** Null unless a split has many more identical rows on both sides than chance explains. */
export const findCopiedRows = remembered((study: Study): CopiedRows | null => {
  if (study.settings.validation.keepCopiesTogether) return null;
  const columns = study.inputColumns();
  const hashes = hashRows(columns, study.table.rowCount);
  const hashTarget = cellHasher(
    { name: study.design.target, type: "number", values: study.target },
    columns.length,
  );
  // Hashes stand for rows here. Even among 50 million rows, false matches stay far below `MANY`.
  const identityOf = (row: number) => hashes[row] + hashTarget(row);
  const probes = probeRows(study, identityOf);
  const sides = [false, true].map((isTest) =>
    [...probes.keys()].filter((at) => probes[at].isTest === isTest),
  );
  const countCopied = (side: number[]) =>
    side.filter((at) => probes[at].isCopied).length;
  const areMany = (count: number, side: number[]) =>
    count >= Math.max(MANY.rows, MANY.fraction * side.length);
  if (!sides.some((side) => areMany(countCopied(side), side))) return null;

  const expected = expectMatches(probes, columns, hashes, identityOf);
  const isBeyondChance = sides.some((side) => {
    const rare = side.filter((at) => expected[at] < COMMON);
    const byChance = rare.reduce((sum, at) => sum + expected[at], 0);
    return areMany(countCopied(rare) - CHANCE_MARGIN * byChance, side);
  });
  const [validation, test] = sides.map(
    (side) => countCopied(side) / Math.max(1, side.length),
  );
  return isBeyondChance ? { validation, test } : null;
});
