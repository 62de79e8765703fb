import {
  counted,
  DEFAULT_FOLDS,
  Refusal,
  type Validation,
} from "@gridfold/spec";
import { hash, Purpose, seedKey } from "../random.js";
import { leaveOneBlockOut, TEST, type Layout } from "./blocks.js";

/** Whole groups go to the test rows, and then each of the rest to the fold that has fewest rows. */
export function layOutByGroup(
  validation: Validation,
  seed: number,
  counts: number[],
  repeat: number,
): Layout {
  const { folds = DEFAULT_FOLDS, testFraction } = validation;
  const needed = folds + (testFraction > 0 ? 1 : 0);
  if (counts.length < needed) {
    throw Refusal.at(
      "validation.folds",
      `${counted(folds, "fold")}${testFraction > 0 ? " and a test split" : ""} need ${needed} groups, ` +
        `and the rows have only ${counts.length}. Use fewer folds, or another column.`,
    );
  }
  const key = seedKey(seed, Purpose.folds);
  const draws = counts.map((_, group) => hash(key, group));
  const shuffled = [...counts.keys()].sort((a, b) => draws[a] - draws[b]);
  const blocks = counts.map(() => TEST);

  let wanted = testFraction * counts.reduce((sum, rows) => sum + rows, 0);
  let spare = counts.length - folds;
  const inTest = new Set<number>();
  for (const group of shuffled) {
    if (spare === 0 || counts[group] >= 2 * wanted) continue;
    inTest.add(group);
    wanted -= counts[group];
    spare--;
  }
  if (testFraction > 0 && inTest.size === 0) {
    inTest.add(
      shuffled.reduce((least, group) =>
        counts[group] < counts[least] ? group : least,
      ),
    );
  }

  const sizes = Array<number>(folds).fill(0);
  const others = shuffled.filter((each) => !inTest.has(each));
  if (repeat > 0) {
    const again = hash(seedKey(seed, Purpose.repeats), repeat);
    others.sort((a, b) => hash(again, a) - hash(again, b));
  }
  for (const group of others) {
    const fold = sizes.indexOf(Math.min(...sizes));
    sizes[fold] += counts[group];
    blocks[group] = fold + 1;
  }
  return leaveOneBlockOut(blocks, folds);
}
