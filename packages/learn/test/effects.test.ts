import { diagnostics as diagnosticsSchema } from "@gridfold/spec";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { measureEffects, planEffects } from "../src/explain/effects.js";
import { predictRows, refit } from "../src/index.js";
import { allRows } from "../src/numeric/rows.js";
import { ensembleOf } from "./support/ensembles.js";
import {
  explainable,
  inClasses,
  studyWithDerived,
} from "./support/explanations.js";
import {
  anyColumns,
  candidatesOf,
  CLASSES,
  numbers,
  rowsOf,
  SEEDED,
  simulateColumns,
  studyOf,
  texts,
  uniformFrom,
} from "./support/tables.js";

const uniforms = (seed, rows) =>
  Array.from({ length: rows }, uniformFrom(seed));

/** y = 6 strong + 2 weak, of uniform values, whose variance is 1/12. */
function plane(rows) {
  const [idle, weak, strong] = [1, 2, 3].map((seed) => uniforms(seed, rows));
  const y = strong.map((value, row) => 6 * value + 2 * weak[row]);
  return Object.entries({ idle, weak, strong, y }).map(([name, values]) =>
    numbers(name, values),
  );
}

function effectsOf(study, type, params = {}) {
  const model = explainable(study, type, params);
  return {
    model,
    ...measureEffects(study, model, allRows(study.table.rowCount)),
  };
}

const namesOf = (list) => list.map(({ column }) => column);

describe("permutation importance", () => {
  test.each([
    ["rmse", (slope) => slope / Math.sqrt(6)],
    ["mae", (slope) => slope / 3],
    ["r2", (slope) => (2 * slope ** 2) / 40],
  ])("in %s is what theory says for a plane", (metric, expected) => {
    const { permutationImportance } = effectsOf(
      studyOf(plane(3000), { metric }),
      "linear",
    );
    const [strong, weak, idle] = permutationImportance;
    expect(namesOf(permutationImportance)).toEqual(["strong", "weak", "idle"]);
    expect(strong.increase / expected(6)).toBeCloseTo(1, 1);
    expect(weak.increase / expected(2)).toBeCloseTo(1, 1);
    expect(idle.increase).toBeCloseTo(0, 9);
  });

  test("shuffles a column before features are derived from it", () => {
    const square = {
      name: "square",
      type: "power",
      column: "strong",
      exponent: 2,
    };
    const study = studyWithDerived(plane(500), [square], ["strong"]);
    const { permutationImportance, partialDependence } = effectsOf(
      study,
      "linear",
    );
    expect(namesOf(permutationImportance)).toEqual(["strong", "weak", "idle"]);
    expect(partialDependence[0].column).toBe("strong");
  });

  test("follows the rows' weights", () => {
    const [a, b] = [1, 2].map((seed) => uniforms(seed, 1000));
    const side = a.map((_, row) => row % 2);
    const y = side.map((each, row) => (each ? a[row] : 2 * b[row]));
    const orderWith = (weights) => {
      const columns = Object.entries({
        a,
        b,
        side,
        w: side.map((each) => weights[each]),
        y,
      });
      const study = studyOf(
        columns.map(([name, values]) => numbers(name, values)),
        { weight: "w" },
      );
      const { permutationImportance } = effectsOf(study, "tree", {
        maxDepth: 9,
      });
      return namesOf(permutationImportance).filter((name) => name !== "side");
    };
    expect([orderWith([1, 1]), orderWith([1, 50])]).toEqual([
      ["b", "a"],
      ["a", "b"],
    ]);
  });

  test("is measured on a class so rare that a plain sample might miss it", () => {
    const columns = plane(20_000);
    const y = numbers(
      "y",
      columns[2].values.map((value) => Number(value > 0.999)),
    );
    const study = studyOf(columns.with(-1, y), {
      ...CLASSES,
      metric: "areaUnderROC",
    });
    const [first] = effectsOf(study, "logistic").permutationImportance;
    expect(first.column).toBe("strong");
    expect(Math.abs(first.increase - 0.5)).toBeLessThan(0.15);
  });

  test("counts each class as often as it occurs, and uses the model's threshold", () => {
    const columns = plane(20_000);
    const y = numbers(
      "y",
      columns[2].values.map((value) => Number(value > 0.9)),
    );
    const study = studyOf(columns.with(-1, y), {
      ...CLASSES,
      metric: "accuracy",
    });
    const { model, permutationImportance } = effectsOf(study, "tree", {
      maxBins: 200,
    });
    // A shuffled row is wrong with the chance 2 × 0.1 × 0.9.
    expect(Math.abs(permutationImportance[0].increase - 0.18)).toBeLessThan(
      0.03,
    );
    const never = measureEffects(
      study,
      { ...model, threshold: 1 },
      allRows(20_000),
    );
    expect(never.permutationImportance[0].increase).toBe(0);
  });

  test("is left out when the rows leave the metric undefined, and the curves stay", () => {
    const study = studyOf(inClasses(plane(200), 2), {
      ...CLASSES,
      metric: "areaUnderROC",
    });
    const rows = allRows(200).filter((row) => study.target[row] === 0);
    const effects = measureEffects(
      study,
      explainable(study, "logistic", { regParam: 0.1 }),
      rows,
    );
    expect(Object.keys(effects)).toEqual(["partialDependence"]);
    expect(effects.partialDependence[0].column).toBe("strong");
  });

  test.each([
    ["linear", { regParam: 0.1, elasticNetParam: 1 }],
    ["boost", { nEstimators: 20, earlyStopping: false }],
  ])("of a wide table has the leading columns of %s", (type, params) => {
    const idle = Array.from({ length: 400 }, (_, at) =>
      numbers(`x${at}`, uniforms(9 + at, 300)),
    );
    const { permutationImportance } = effectsOf(
      studyOf([...idle, ...plane(300)]),
      type,
      params,
    );
    expect(namesOf(permutationImportance).slice(0, 2)).toEqual([
      "strong",
      "weak",
    ]);
    expect(permutationImportance.length).toBeLessThan(100);
  });
});

describe("partial dependence", () => {
  test.each([0, 3])(
    "with %i classes is the mean prediction if every row had the value",
    (count) => {
      const plain = simulateColumns(2, 60, [
        "smooth",
        "gappy",
        "category",
        "few",
      ]);
      const columns = count ? inClasses(plain, count) : plain;
      const study = studyOf(columns, count ? { classes: [0, 1, 2] } : {});
      const { model, partialDependence } = effectsOf(study, "forest", {
        numTrees: 3,
      });
      const outputs = count || 1;
      expect(partialDependence).toHaveLength(4);
      for (const { column, values, predictions } of partialDependence) {
        const means = values.map((value) => {
          const rows = rowsOf(columns, allRows(60)).map((row) => ({
            ...row,
            [column]: value,
          }));
          const sums = Array(outputs).fill(0);
          predictRows(model, rows).forEach(
            (each, at) => (sums[at % outputs] += each / 60),
          );
          return sums.map((sum) => expect.closeTo(sum, 9));
        });
        expect(predictions).toEqual(means);
      }
    },
  );

  test("from a few of many rows keeps the level of them all", () => {
    const [{ values, predictions }] = effectsOf(
      studyOf(plane(20_000)),
      "linear",
    ).partialDependence;
    expect(values).toHaveLength(16);
    values.forEach((value, at) =>
      expect(Math.abs(predictions[at][0] - 6 * value - 1)).toBeLessThan(0.1),
    );
  });

  test("gives each type of column its own kind of values, and none to a column with no effect", () => {
    const cycle = (values) =>
      Array.from({ length: 420 }, (_, row) => values[row % values.length]);
    const features = [
      { ...numbers("flag", cycle([1, 0])), type: "boolean" },
      { ...numbers("when", cycle([86_400_000, 0, null])), type: "time" },
      texts("kind", cycle(["b", "b", "b", null, null, "a", "b"])),
      numbers(
        "rare",
        cycle([0]).map((_, row) => (row % 21 === 0 ? row + 1 : 0)),
      ),
      numbers("same", cycle([4])),
    ];
    const study = studyOf([...features, numbers("y", uniforms(1, 420))]);
    const { rare, ...grids } = Object.fromEntries(
      effectsOf(study, "linear").partialDependence.map(({ column, values }) => [
        column,
        values,
      ]),
    );
    expect(grids).toEqual({
      flag: [false, true],
      when: ["1970-01-01T00:00:00.000Z", "1970-01-02T00:00:00.000Z"],
      kind: ["b", null, "a"],
    });
    expect(rare[0]).toBe(0);
    expect(rare.length).toBeGreaterThan(10);
  });
});

test("a refit's effects repeat, and fit the public shape, for any table", () => {
  const property = fc.property(anyColumns({ mostFeatures: 8 }), (columns) => {
    const [first, second] = [0, 1].map(() => {
      const study = studyOf(columns, { validation: { testFraction: 0.2 } });
      return refit(study, candidatesOf("tree", [{}])[0]).diagnostics;
    });
    expect(first.permutationImportance).toHaveLength(columns.length - 1);
    expect(diagnosticsSchema.parse(first)).toEqual(second);
  });
  fc.assert(property, { ...SEEDED, numRuns: 15 });
});

test("an ensemble's effects are of rows that the measured fits never saw", () => {
  const columns = plane(600).with(-1, numbers("y", uniforms(7, 600)));
  const members = [
    { type: "extraTrees", params: { numTrees: 10, minInstancesPerNode: 1 } },
  ];
  const { permutationImportance } = ensembleOf(columns, members).diagnostics;
  // On its own rows this model has no error, so any shuffle would add about 0.3.
  expect(permutationImportance).toHaveLength(3);
  expect(permutationImportance[0].increase).toBeLessThan(0.05);
});

test("the planned work is bounded for any model and table", () => {
  const shapes = fc.record({
    tableRows: fc.integer({ min: 2, max: 1e8 }),
    rows: fc.integer({ min: 1, max: 20_000 }),
    columns: fc.integer({ min: 1, max: 4000 }),
  });
  const costs = fc
    .double({ min: 1.5, max: 8, noNaN: true })
    .map((power) => 10 ** power);
  const property = fc.property(costs, shapes, (cost, shape) => {
    const { columns, size, repeats, forCurves } = planEffects(cost, shape);
    expect(Math.min(columns, size, repeats)).toBeGreaterThanOrEqual(1);
    expect(size).toBeGreaterThanOrEqual(Math.min(100, shape.rows));
    const predictions = size * (1 + columns * repeats) + forCurves;
    expect(predictions).toBeLessThanOrEqual(Math.max(1.6e8 / cost, 1200) + 100);
  });
  fc.assert(property, { ...SEEDED, numRuns: 500 });
});
