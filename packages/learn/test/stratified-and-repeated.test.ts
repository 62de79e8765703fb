import fc from "fast-check";
import { expect, test } from "vitest";
import { blockSizes, layOut, quantileStrata, scoreFold } from "../src/index.js";
import {
  candidatesOf,
  CLASSES,
  numbers,
  SEEDED,
  simulateColumns,
  studyOf,
  uniformFrom,
} from "./support/tables.js";

const spread = (counts) => Math.max(...counts) - Math.min(...counts);
const foldsOf = (study, side) =>
  Array.from({ length: study.foldCount }, (_, fold) => {
    const { partition, split } = study.foldAt(fold);
    return [...partition.rowsOf(split[side])];
  });

test("stratified folds differ by at most one row, in all and of each class", () => {
  const count = fc.integer({ min: 12, max: 200 });
  const property = fc.property(
    count,
    count,
    fc.integer({ min: 2, max: 7 }),
    fc.constantFrom(0, 0.2, 0.35),
    (zeros, ones, folds, testFraction) => {
      const y = [...Array(zeros).fill(0), ...Array(ones).fill(1)];
      const study = studyOf([numbers("y", y)], {
        ...CLASSES,
        validation: { method: "stratified", folds, testFraction },
      });
      const scored = foldsOf(study, "scored");
      const positives = (rows) => rows.filter((row) => y[row] === 1).length;
      expect(spread(scored.map((rows) => rows.length))).toBeLessThanOrEqual(1);
      expect(spread(scored.map(positives))).toBeLessThanOrEqual(1);
      expect(
        Math.abs(
          positives([...study.partition.rowsOf([0])]) - ones * testFraction,
        ),
      ).toBeLessThanOrEqual(1);
    },
  );
  fc.assert(property, SEEDED);
});

test("a regression is stratified by quantile, in the sizes that counts alone foretell, whatever the ties", () => {
  const property = fc.property(
    fc.nat(),
    fc.integer({ min: 8, max: 900 }),
    fc.constantFrom(1, 3, 1e6),
    (seed, rows, levels) => {
      const random = uniformFrom(seed);
      const y = Array.from({ length: rows }, () =>
        Math.floor(random() ** 3 * levels),
      );
      const validation = { method: "stratified", folds: 4, testFraction: 0.2 };
      const scored = foldsOf(
        studyOf([numbers("y", y)], { validation }),
        "scored",
      );
      const strata = quantileStrata(rows, validation);
      expect(scored.map((each) => each.length)).toEqual(
        blockSizes(layOut(validation, 1, strata), strata.counts).slice(1, 5),
      );
      expect(new Set(scored.flat()).size).toBe(rows - Math.round(0.2 * rows));
      const middle = y.toSorted((a, b) => a - b)[rows >> 1];
      expect(
        spread(
          scored.map((each) => each.filter((row) => y[row] < middle).length),
        ),
      ).toBeLessThanOrEqual(2 + rows / 150);
    },
  );
  fc.assert(property, SEEDED);
});

test.each(["kfold", "stratified", "holdout", "group"])(
  "%s repeats deal new folds around the same test rows",
  (method) => {
    const station = numbers(
      "station",
      Array.from({ length: 300 }, (_, row) => row % 37),
    );
    const columns = [station, ...simulateColumns(1, 300, ["smooth"])];
    const validation = {
      method,
      folds: 3,
      testFraction: 0.2,
      column: method === "group" ? "station" : undefined,
    };
    const [once, thrice] = [1, 3].map((repeats) =>
      studyOf(columns, { validation: { ...validation, repeats } }),
    );
    const [train, scored] = ["train", "scored"].map((side) =>
      foldsOf(thrice, side),
    );
    expect(new Set(scored.map(String)).size).toBe(3 * once.foldCount);
    const allTraining = [
      ...once.partition.rowsOf(once.partition.layout.final.train),
    ];
    scored.forEach((rows, fold) => {
      expect([...rows, ...train[fold]].sort((a, b) => a - b)).toEqual(
        allTraining,
      );
      const sharesStation = rows.some((row) =>
        train[fold].some((other) => other % 37 === row % 37),
      );
      expect(sharesStation).toBe(method !== "group");
    });
    const linear = candidatesOf("linear", [{}]);
    expect(scoreFold(thrice, linear, 0)).toEqual(scoreFold(once, linear, 0));
    const fresh = studyOf(columns, thrice.settings);
    expect(scoreFold(thrice, linear, once.foldCount)).toEqual(
      scoreFold(fresh, linear, once.foldCount),
    );
  },
);
