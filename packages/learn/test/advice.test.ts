import { describe, expect, test } from "vitest";
import { drawVerdict } from "../src/index.js";
import {
  configOf,
  evidenceOf,
  noise,
  PLAIN,
  signal,
  tableWith,
  verdictBy,
  verdictOn,
  warningOf,
} from "./support/verdicts.js";

const warnedOf = (wanted, { warnings }) =>
  warnings.filter(({ code }) => code === wanted).map(({ model }) => model);

describe("edge-of-grid", () => {
  const gbt = (grid) => ({ type: "gbt", grid });
  const edgesOf = (models, scoreOf) =>
    warnedOf("edge-of-grid", verdictBy({ models }, scoreOf, 3));

  test("is raised for a winner that gains a little on every fold", () => {
    const gains = [0.001, 0.01, 0.05];
    expect(
      edgesOf(
        [gbt({ maxIter: [50, 100] })],
        ({ maxIter }, fold) => 5 - (maxIter === 100 ? gains[fold] : 0),
      ),
    ).toEqual(["gbt"]);
  });

  test("is raised for a winner that gained at every step, although one fold disagrees", () => {
    const slopes = [-0.001, 0.002, 0.002];
    expect(
      edgesOf(
        [gbt({ maxIter: [25, 50, 100] })],
        ({ maxIter }, fold) => 5 - slopes[fold] * maxIter,
      ),
    ).toEqual(["gbt"]);
  });

  test("is raised when deeper trees come close with fewer rounds", () => {
    const scores = { 3: [6, 5.5], 4: [5.4, 5], 5: [5.001, 5.1] };
    const found = verdictBy(
      { models: [gbt({ maxDepth: [3, 4, 5], maxIter: [50, 100] })] },
      ({ maxDepth, maxIter }) => scores[maxDepth][maxIter / 50 - 1],
    );
    expect(warningOf("edge-of-grid", found).message).toContain(
      "maxIter 100 is the highest",
    );
  });

  test.each([
    [5.1, ["tree"]],
    [9, []],
  ])(
    "for a loser at %d against 5, is raised only if it could catch up",
    (score, warned) => {
      const models = [
        { type: "linear" },
        { type: "tree", grid: { maxDepth: [3, 4] } },
      ];
      expect(
        edgesOf(models, ({ maxDepth }, _, type) =>
          type === "linear" ? 5 : score + 0.2 * (4 - maxDepth),
        ),
      ).toEqual(warned);
    },
  );
});

describe("overfit", () => {
  const deep = (type) => ({ type, params: { maxDepth: 20 } });
  const overfitOf = (columns, ...models) =>
    warnedOf("overfit", verdictOn(columns, { models }));
  const checkered = tableWith(
    (row) => 3 * Math.sign(noise(row, 1) * noise(row, 2)) + noise(row, 3),
  );

  test("spares an ordinary forest, and not one that has only memorised noise", () => {
    const config = { metric: "areaUnderROC", models: [deep("forest")] };
    const at = (y) =>
      warnedOf(
        "overfit",
        verdictOn(
          tableWith((row) => Number(y(row) > 0)),
          config,
        ),
      );
    expect(at((row) => signal(row) + noise(row, 3))).toEqual([]);
    expect(at((row) => noise(row, 3))).toEqual(["forest"]);
  });

  test("spares a model that beat the stricter settings of its grid", () => {
    const smooth = tableWith((row) => signal(row) + noise(row, 3) / 10);
    expect(overfitOf(smooth, deep("tree"))).toEqual(["tree"]);
    expect(
      overfitOf(smooth, { type: "tree", grid: { maxDepth: [3, 20] } }),
    ).toEqual([]);
  });

  test("spares a model that beats the other types, and not one that loses to them", () => {
    expect(overfitOf(checkered, deep("tree"))).toEqual(["tree"]);
    expect(overfitOf(checkered, deep("tree"), { type: "linear" })).toEqual([]);
    expect(overfitOf(PLAIN, deep("tree"), { type: "linear" })).toEqual([
      "tree",
    ]);
  });
});

describe("cheapestTied", () => {
  const WOBBLE = [0.5, -0.5, 0.5, -0.5, 0];

  /** `behind` has each number of rounds, and how far it is behind the best. */
  function offerOf(behind, trainRows = 100_000) {
    const grid = { maxIter: Object.keys(behind).map(Number) };
    const evidence = evidenceOf(
      configOf({ models: [{ type: "gbt", grid }] }),
      5,
      ({ params }) =>
        WOBBLE.map(
          (each) =>
            5 + (behind[params.maxIter] && behind[params.maxIter] + each),
        ),
    );
    evidence.plan.shape.trainRows = trainRows;
    const { tied, cheapestTied } = drawVerdict(evidence);
    return [tied, cheapestTied];
  }

  test("is the cheapest of the tied, and not a cheaper one that is worse", () => {
    expect(offerOf({ 1: 4, 20: 0.02, 50: 0.01, 200: 0 })).toMatchObject([
      2,
      { params: { maxIter: 20 }, relativeCost: expect.closeTo(0.1, 1) },
    ]);
  });

  test.each([
    ["a saving of 4%", { 192: 0.01, 200: 0 }, undefined],
    ["a saving of milliseconds", { 20: 0.01, 200: 0 }, 160],
    ["a tie that costs 6% of the score", { 20: 0.3, 200: 0 }, undefined],
  ])("is not offered for %s", (_, behind, rows) => {
    expect(offerOf(behind, rows)).toEqual([1, null]);
  });
});

describe("no-better-than-baseline", () => {
  test("spares a modest gain that two folds alone could not confirm", () => {
    const found = verdictOn(
      tableWith((row) => 0.33 * signal(row) + noise(row, 4)),
      {
        validation: { folds: 2 },
        models: [{ type: "linear" }],
      },
    );
    expect(found.best.mean / found.baseline.mean).toBeGreaterThan(0.85);
    expect(found.warnings).toEqual([]);
  });

  test("does not blame the features when another entry learns from them", () => {
    const found = verdictOn(
      tableWith((row) => noise(row, 1) ** 2 + noise(row, 3)),
      {
        models: [{ type: "linear" }, { type: "tree" }],
      },
    );
    expect(warningOf("no-better-than-baseline", found).message).toContain(
      '"tree" is, so this type or its parameters do not suit the data',
    );
  });
});
