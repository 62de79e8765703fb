import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  describeModel,
  fitModel,
  modelType,
  predictRows,
  TrainingSet,
} from "../src/index.js";
import { hash } from "../src/numeric/random.js";
import { quantileEdges } from "../src/features/edges.js";
import { learnBinnings } from "../src/trees/binning.js";
import { poissonSteps, subsetSize } from "../src/trees/sampling.js";
import { featureSubsets, plainEnsemble } from "./support/plain-trees.js";
import {
  anyColumns,
  candidatesOf,
  fitAll,
  numbers,
  SEEDED,
  simulateColumns,
  studyOf,
  texts,
  uniformFrom,
} from "./support/tables.js";

const shape = {
  maxDepth: fc.integer({ min: 0, max: 7 }),
  maxBins: fc.constantFrom(2, 5, 16),
  minInstancesPerNode: fc.constantFrom(1, 1, 3),
  minInfoGain: fc.constantFrom(0, 0, 0.05),
};

const anyParams = {
  tree: fc.record(shape),
  gbt: fc.record({
    ...shape,
    maxIter: fc.integer({ min: 1, max: 4 }),
    stepSize: fc.constantFrom(0.1, 1),
  }),
  forest: fc.record({
    ...shape,
    numTrees: fc.integer({ min: 1, max: 4 }),
    subsamplingRate: fc.constantFrom(1, 0.5, 0.01),
    featureSubsetStrategy: fc.constantFrom("auto", "sqrt", "all", 0.5),
  }),
};

function expectTwin(columns, type, params) {
  const study = studyOf(columns);
  const { train, scored } = study.partition.layout.folds[0];
  const training = new TrainingSet(study, train, { kept: true });
  const { inputs } = training.read(study.partition.rowsOf(scored));
  const { state } = fitModel(training, candidatesOf(type, [params])[0]);
  const plain = plainEnsemble(type, params, training, inputs);
  expect([...modelType(type).predict(state, inputs)]).toEqual(
    plain.predictions,
  );
  expect(state.importances).toEqual(
    plain.importances.map((share) => expect.closeTo(share, 10)),
  );
}

describe.each(["tree", "gbt", "forest"])("%s", (type) => {
  test("the WebAssembly path predicts bit for bit what the plain twin does", () => {
    const property = fc.property(
      anyColumns({ mostRows: 120 }),
      anyParams[type],
      (columns, params) => expectTwin(columns, type, params),
    );
    expect(() => fc.assert(property, SEEDED)).not.toThrow();
  });

  test("and does so over several chunks of rows, with 255 bins", () => {
    const columns = simulateColumns(3, 4500, ["smooth", "category", "few"]);
    expect(() =>
      expectTwin(columns, type, {
        maxDepth: 2,
        maxBins: 255,
        maxIter: 2,
        numTrees: 2,
      }),
    ).not.toThrow();
  });
});

describe("splitting", () => {
  const x = numbers("x", [1, 2, 3, 4]);

  test("a value equal to the threshold goes left", () => {
    const { model } = fitAll([x, numbers("y", [0, 0, 10, 10])], "tree");
    expect([...predictRows(model, [{ x: 2.5 }, { x: 2.500001 }])]).toEqual([
      0, 10,
    ]);
  });

  test("of two features with equal gains, the first is used", () => {
    const { model } = fitAll(
      [x, numbers("mirror", [4, 3, 2, 1]), numbers("y", [0.1, 0.3, 7.7, 9.1])],
      "tree",
    );
    expect(describeModel(model).featureImportances).toEqual({
      x: 1,
      mirror: 0,
    });
  });

  test("a split that gains nothing is not made, as with exclusive or", () => {
    const columns = [
      numbers("a", [0, 0, 1, 1]),
      numbers("b", [0, 1, 0, 1]),
      numbers("y", [0.1, 0.7, 0.7, 0.1]),
    ];
    expect(fitAll(columns, "tree").model.state.trees[0].depth).toBe(0);
  });

  test("minInfoGain is a fall in variance, in the target's units", () => {
    const depthAt = (minInfoGain) =>
      fitAll([x, numbers("y", [0, 0, 10, 10])], "tree", { minInfoGain }).model
        .state.trees[0].depth;
    expect([depthAt(25), depthAt(25.001)]).toEqual([1, 0]);
  });

  test("categories are ordered by their mean, so one split can gather any of them", () => {
    const columns = [
      texts("c", ["a", "b", "c", "d", "a"]),
      numbers("y", [1, 9, 1, 9, 1]),
    ];
    const { model, predictions } = fitAll(columns, "tree", {
      maxDepth: 1,
      maxBins: 2,
    });
    expect([...predictions]).toEqual([1, 9, 1, 9, 1]);
    expect([...predictRows(model, [{ c: "never seen" }, { c: null }])]).toEqual(
      [1, 1],
    );
  });

  test("a thousand categories keep their signal", () => {
    const ids = Array.from({ length: 3000 }, (_, row) => row % 1000);
    const y = ids.map((id) => hash(7, id) % 100);
    const { predictions } = fitAll(
      [texts("c", ids.map(String)), numbers("y", y)],
      "tree",
      { maxDepth: 9 },
    );
    expect(
      Math.max(...y.map((value, row) => Math.abs(value - predictions[row]))),
    ).toBeLessThan(2);
  });

  test.each([1e-200, 1e-6, 1e12, 1e200])(
    "targets of size %s keep their digits",
    (size) => {
      const y = [1000.1, 1000.2, 1000.7, 1001.3].map((value) => value * size);
      const { predictions } = fitAll([x, numbers("y", y)], "gbt");
      expect([...predictions].map((value, row) => value / y[row])).toEqual(
        y.map(() => expect.closeTo(1, 13)),
      );
    },
  );

  test("a fill value that would flatten all other targets is refused, and a mere outlier is not", () => {
    const ramp = Array.from({ length: 30 }, (_, row) => row);
    const fitWith = (last) =>
      fitAll([numbers("x", ramp), numbers("y", ramp.with(29, last))], "tree", {
        maxDepth: 8,
      }).predictions[7];
    expect(() => fitWith(9.97e36)).toThrow("Beside the target 9.97e+36");
    expect(fitWith(1e9)).toBe(7);
  });

  test("a constant target is predicted exactly", () => {
    expect([
      ...fitAll([x, numbers("y", [0.3, 0.3, 0.3, 0.3])], "gbt").predictions,
    ]).toEqual([0.3, 0.3, 0.3, 0.3]);
  });
});

describe("binning", () => {
  const edgesOf = (values, maxBins) => {
    const { training } = fitAll(
      [numbers("x", values), numbers("y", values)],
      "tree",
      { maxDepth: 0 },
    );
    return learnBinnings(training, maxBins, 1)[0].edges;
  };

  test("few values use all their midpoints, and more use quantiles", () => {
    expect(edgesOf([1, 1, 2, 8], 3)).toEqual([1.5, 5]);
    expect(edgesOf([1, 2, 3, 4, 5, 6, 7, 8], 4)).toEqual([2.5, 4.5, 6.5]);
  });

  test("neighbouring doubles stay apart", () => {
    expect(edgesOf([1 + 2 ** -52, 1 + 2 ** -51, 5], 3)).toEqual([
      1 + 2 ** -52,
      3,
    ]);
  });

  test("a value that most rows have takes one bin, wherever it lies", () => {
    const rest = [1, 2, 3, 4, 5, 6];
    expect(edgesOf([...Array(90).fill(0), ...rest], 4)).toEqual([
      0.5, 2.5, 4.5,
    ]);
    expect(edgesOf([...Array(90).fill(7), ...rest], 4)).toEqual([
      2.5, 4.5, 6.5,
    ]);
  });

  test("a rare value is not missed in many rows, and a sample is not fooled by a period", () => {
    const rows = 400_000;
    expect(
      edgesOf(
        Array.from({ length: rows }, (_, row) => (row === 123_457 ? 1 : 0)),
        32,
      ),
    ).toEqual([0.5]);
    const random = uniformFrom(1);
    const [middle] = edgesOf(
      Array.from({ length: rows }, (_, row) => (row % 2) + random()),
      2,
    );
    expect(middle).toBeCloseTo(1, 1);
  });

  test("quantile edges ascend, and never make too many bins", () => {
    const values = fc.array(
      fc
        .integer({ min: 0, max: 30 })
        .map((value) => Math.max(0, value - 10) ** 2),
      { minLength: 1, maxLength: 300, size: "max" },
    );
    const property = fc.property(
      values,
      fc.integer({ min: 2, max: 12 }),
      (list, maxBins) => {
        const edges = quantileEdges(Float64Array.from(list).sort(), maxBins);
        expect(edges.length).toBeLessThan(maxBins);
        expect(edges).toEqual([...new Set(edges)].sort((a, b) => a - b));
      },
    );
    fc.assert(property, { ...SEEDED, numRuns: 300 });
  });
});

describe("a forest's randomness", () => {
  test.each([1, 0.3])("row weights are Poisson(%s)", (rate) => {
    const steps = poissonSteps(rate);
    const weights = Array.from(
      { length: 100_000 },
      (_, row) => steps.filter((step) => step < hash(5, row)).length,
    );
    expect(
      weights.reduce((sum, weight) => sum + weight, 0) / weights.length,
    ).toBeCloseTo(rate, 1.7);
    expect(
      weights.filter((weight) => weight === 0).length / weights.length,
    ).toBeCloseTo(Math.exp(-rate), 2);
  });

  test("every feature is drawn equally often", () => {
    const draw = featureSubsets(1, 0, 3, 9);
    const counts = Array(9).fill(0);
    for (let path = 1; path <= 9000; path++) {
      for (const feature of draw(path)) counts[feature]++;
    }
    expect(counts.map((count) => count / 9000)).toEqual(
      counts.map(() => expect.closeTo(1 / 3, 1.5)),
    );
  });

  test("subset sizes follow Spark", () => {
    const strategies = ["all", "onethird", "sqrt", "log2", 0.25, 3, 99];
    expect(strategies.map((strategy) => subsetSize(strategy, 10))).toEqual([
      10, 4, 4, 4, 3, 3, 10,
    ]);
  });

  test("the seed changes the forest", () => {
    const columns = simulateColumns(1, 100, ["smooth", "smooth", "few"]);
    const [first, second] = [1, 2].map(
      (seed) => fitAll(columns, "forest", {}, { seed }).predictions,
    );
    expect(first).not.toEqual(second);
  });
});
