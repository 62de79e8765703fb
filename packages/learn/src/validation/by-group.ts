import {
  counted,
  DEFAULT_FOLDS,
  Refusal,
  type Validation,
} from "@gridfold/spec";
import { hash, Purpose, seedKey } from "../numeric/random.js";
import { leaveOneBlockOut, TEST, type Layout } from "./blocks.js";
import { coverClasses, holdersAmong } from "./many-classes.js";
import type { Strata } from "./strata.js";

/** As many separate sets with both classes as these groups make: one mixed group, or two pure ones. */
function setsWithBothClasses(
  { counts, positives = [] }: Strata,
  groups: number[],
): number[][] {
  const mixed = groups.filter(
    (group) => positives[group] > 0 && positives[group] < counts[group],
  );
  const positive = groups.filter((group) => positives[group] === counts[group]);
  const negative = groups.filter((group) => positives[group] === 0);
  return [
    ...mixed.map((group) => [group]),
    ...positive
      .slice(0, negative.length)
      .map((group, at) => [group, negative[at]]),
  ];
}

/** Whether each of this many blocks could get both classes from these groups. A regression asks nothing. */
function canServe(strata: Strata, groups: number[], blocks: number): boolean {
  return (
    !strata.positives || setsWithBothClasses(strata, groups).length >= blocks
  );
}

/** Adds at most `room` of the `open` groups to the `chosen`, while that brings them nearer to `wanted` rows. */
function fillTest(
  counts: number[],
  wanted: number,
  chosen: number[],
  open: number[],
  room: number,
): Set<number> {
  const test = new Set(chosen);
  let lacking = chosen.reduce((rows, group) => rows - counts[group], wanted);
  for (const group of open) {
    if (test.size - chosen.length === room || counts[group] >= 2 * lacking) {
      continue;
    }
    test.add(group);
    lacking -= counts[group];
  }
  if (test.size === 0 && open.length > 0) {
    test.add(
      open.reduce((least, group) =>
        counts[group] < counts[least] ? group : least,
      ),
    );
  }
  return test;
}

function without(groups: number[], taken: Iterable<number>): number[] {
  const left = new Set(taken);
  return groups.filter((group) => !left.has(group));
}

/** Of more than two classes. What the folds can spare is drawn, starting with groups that give the test rows every class. */
function drawSparingFolds(
  { counts, groupsOfClass = [] }: Strata,
  shuffled: number[],
  folds: number,
  wanted: number,
): Set<number> {
  const needed = coverClasses(
    holdersAmong(groupsOfClass, shuffled),
    counts,
    folds,
  );
  const open = without(shuffled, needed.flat());
  const [first] = coverClasses(holdersAmong(groupsOfClass, open), counts, 1);
  const order =
    open.length > 0 ? [...first, ...without(open, first)] : shuffled;
  return fillTest(counts, wanted, [], order, counts.length - folds);
}

/** The folds have the first claim on the classes, and the test rows the next. */
function chooseTest(
  strata: Strata,
  shuffled: number[],
  folds: number,
  testFraction: number,
): Set<number> {
  if (testFraction === 0) return new Set();
  const { counts } = strata;
  const wanted = testFraction * counts.reduce((sum, rows) => sum + rows, 0);
  if (strata.groupsOfClass) {
    return drawSparingFolds(strata, shuffled, folds, wanted);
  }
  const drawn = fillTest(counts, wanted, [], shuffled, counts.length - folds);
  const isSound =
    canServe(strata, without(shuffled, drawn), folds) &&
    (canServe(strata, [...drawn], 1) || !canServe(strata, shuffled, folds + 1));
  if (isSound) return drawn;

  const sets = setsWithBothClasses(strata, shuffled).slice(0, folds + 1);
  const open = without(shuffled, sets.flat());
  const test = fillTest(
    counts,
    wanted,
    sets.at(folds) ?? [],
    open,
    open.length,
  );
  if (test.size > 0) return test;
  throw Refusal.at(
    "validation.folds",
    `${counted(folds, "fold")} need every group to get both classes, which leaves none to test on. ` +
      "Use fewer folds, or `testFraction: 0`.",
  );
}

/** Adds each group to the fold that is lightest so far. */
function addToLightest(
  folds: number[][],
  groups: number[],
  weights: number[],
): void {
  const loads = folds.map((fold) =>
    fold.reduce((sum, group) => sum + weights[group], 0),
  );
  for (const group of groups) {
    const fold = loads.indexOf(Math.min(...loads));
    loads[fold] += weights[group];
    folds[fold].push(group);
  }
}

/** Balanced by rows, once each fold has every one of many classes. If a fold lacks one of two, the rarer is spread out first. */
function fillFolds(
  strata: Strata,
  groups: number[],
  count: number,
): number[][] {
  const { counts, positives = [], groupsOfClass = [] } = strata;
  const byRows = coverClasses(
    holdersAmong(groupsOfClass, groups),
    counts,
    count,
  );
  addToLightest(byRows, without(groups, byRows.flat()), counts);
  if (byRows.every((fold) => canServe(strata, fold, 1))) return byRows;

  const lead = groups.reduce(
    (sum, group) => sum + 2 * positives[group] - counts[group],
    0,
  );
  const rarer =
    lead > 0 ? counts.map((rows, group) => rows - positives[group]) : positives;
  const folds = setsWithBothClasses(strata, groups).slice(0, count);
  const rest = without(groups, folds.flat());
  addToLightest(
    folds,
    rest.filter((group) => rarer[group] > 0),
    rarer,
  );
  addToLightest(
    folds,
    rest.filter((group) => rarer[group] === 0),
    counts,
  );
  return folds;
}

function checkGroups(
  strata: Strata,
  folds: number,
  testFraction: number,
): void {
  const { counts, positives } = strata;
  const needed = folds + (testFraction > 0 ? 1 : 0);
  if (counts.length < needed) {
    throw Refusal.at(
      "validation.folds",
      `${counted(folds, "fold")}${testFraction > 0 ? " and a test split" : ""} need ${needed} groups, ` +
        `and the rows have only ${counts.length}. Use fewer folds, or another column.`,
    );
  }
  if (!positives) return;
  const most = setsWithBothClasses(strata, [...counts.keys()]).length;
  if (most >= folds) return;
  const holders = Math.min(
    positives.filter((rows) => rows > 0).length,
    positives.filter((rows, group) => rows < counts[group]).length,
  );
  throw Refusal.at(
    "validation.folds",
    `One class is in only ${counted(holders, "group")}, so ${counted(folds, "fold")} of whole groups cannot all have both classes. ` +
      (most < 2
        ? "Add groups that have it, or group by another column."
        : `Use at most ${most} folds, or add groups that have it.`),
  );
}

/** Whole groups go to the test rows, and the rest to the folds. Each gets every class if it can. */
export function layOutByGroup(
  validation: Validation,
  seed: number,
  strata: Strata,
  repeat: number,
): Layout {
  const { folds = DEFAULT_FOLDS, testFraction } = validation;
  const { counts } = strata;
  checkGroups(strata, folds, testFraction);
  const key = seedKey(seed, Purpose.folds);
  const draws = counts.map((_, group) => hash(key, group));
  const shuffled = [...counts.keys()].sort((a, b) => draws[a] - draws[b]);

  const others = without(
    shuffled,
    chooseTest(strata, shuffled, folds, testFraction),
  );
  if (repeat > 0) {
    const again = hash(seedKey(seed, Purpose.repeats), repeat);
    others.sort((a, b) => hash(again, a) - hash(again, b));
  }
  const blocks = counts.map(() => TEST);
  fillFolds(strata, others, folds).forEach((groups, fold) => {
    for (const group of groups) blocks[group] = fold + 1;
  });
  return leaveOneBlockOut(blocks, folds);
}
