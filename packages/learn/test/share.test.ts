import { describe, expect, test } from "vitest";
import { costAlone, scheduleTasks, scoreFold } from "../src/index.js";
import {
  candidatesOf,
  numbers,
  SHAPE,
  simulateColumns,
  studyOf,
  texts,
} from "./support/tables.js";

describe("a share", () => {
  const columns = simulateColumns(2, 900, ["smooth", "gappy", "category"]);
  const shared = (type, params, share) =>
    candidatesOf(type, params).map((candidate) => ({ ...candidate, share }));

  test.each(["linear", "gbt"])(
    "of the rows is nested, and %s learns nothing from the others",
    (type) => {
      const study = studyOf(columns);
      const { train } = study.partition.layout.folds[0];
      const [small, large] = [1 / 9, 1 / 3].map(
        (share) => new Set(study.partition.subset(share).rowsOf(train)),
      );
      expect([...small].every((row) => large.has(row))).toBe(true);
      expect(large.size / 450).toBeCloseTo(1 / 3, 1);

      const unused = new Set(
        study.partition.rowsOf(train).filter((row) => !large.has(row)),
      );
      const spoiled = columns.map(({ name, values, codes, labels }) =>
        values
          ? numbers(
              name,
              values.map((value, row) => (unused.has(row) ? 1e4 + row : value)),
            )
          : texts(
              name,
              [...codes].map((code, row) =>
                unused.has(row) ? "c0" : (labels[code] ?? null),
              ),
            ),
      );
      const scoreOf = (table, share) =>
        scoreFold(studyOf(table), shared(type, [{}], share), 0);
      expect(scoreOf(spoiled, 1 / 3)).toEqual(scoreOf(columns, 1 / 3));
      expect(scoreOf(spoiled)).not.toEqual(scoreOf(columns));
    },
  );

  test("of the trees is a shorter run on all rows, with larger steps", () => {
    const study = studyOf(columns, {
      search: { method: "halving", resource: "trees" },
    });
    expect(
      scoreFold(
        study,
        shared("gbt", [{ maxIter: 27 }, { maxIter: 2 }], 1 / 9),
        0,
      ),
    ).toEqual(
      scoreFold(
        study,
        shared("gbt", [
          { maxIter: 3, stepSize: 0.1 / Math.sqrt(1 / 9) },
          { maxIter: 1, stepSize: 0.1 / Math.sqrt(1 / 9) },
        ]),
        0,
      ),
    );
  });

  test("shares fits only with the same share, and costs less", () => {
    const grid = [{ maxIter: 10 }, { maxIter: 20 }];
    const [part, whole] = [1 / 9, undefined].map((share) =>
      shared("gbt", grid, share),
    );
    const mixed = [part[0], whole[1]];
    const fitsOf = (candidates) =>
      scheduleTasks(candidates, SHAPE).work.sharedFits;
    expect([fitsOf(part), fitsOf(mixed)]).toEqual([3, 6]);
    expect(scheduleTasks(part, SHAPE).scoreTasks[0].cost).toBeLessThan(
      costAlone(whole[1], SHAPE) / 2,
    );
    const study = studyOf(columns);
    expect(scoreFold(study, mixed, 1)).toEqual(
      mixed.flatMap((candidate) => scoreFold(study, [candidate], 1)),
    );
  });
});
