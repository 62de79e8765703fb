// What every model type must do.
import { foldMetrics, modelParams } from "@gridfold/spec";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  expandGrids,
  fitModel,
  loadModel,
  measure,
  modelType,
  predictRows,
  refit,
  saveModel,
  scoreFold,
  TrainingSet,
} from "../src/index.js";
import {
  anyReadings,
  columnsOf,
  simulateReadings,
} from "./support/stations.js";
import {
  anyColumns,
  CLASSES,
  fitAll,
  numbers,
  rowsOf,
  SEEDED,
  simulateColumns,
  studyOf,
  texts,
  withClasses,
  outcomeOf,
} from "./support/tables.js";

const GRIDS = {
  linear: {
    regParam: [0, 0.01, 1],
    elasticNetParam: [0, 0.5, 1],
    standardization: [true, false],
  },
  tree: { maxDepth: [6, 0, 2], maxBins: [4, 32], minInstancesPerNode: [1, 5] },
  forest: {
    maxDepth: [5, 1, 3],
    numTrees: [4, 1, 7],
    subsamplingRate: [1, 0.6],
  },
  gbt: { maxDepth: [1, 4], maxIter: [6, 1, 3], stepSize: [0.1, 0.5] },
  boost: {
    nEstimators: [12, 3],
    extraTrees: [true],
    minChildSamples: [2],
    earlyStopping: [true, false],
    numLeaves: [5],
  },
  extraTrees: { maxDepth: [12, 1, 3], numTrees: [4, 1, 7] },
  mlp: { maxEpochs: [4, 2], learningRate: [0.01, 0.03] },
  logistic: { regParam: [0, 0.05], elasticNetParam: [0, 0.5] },
  kernel: {
    combine: ["sum", "product"],
    history: ["past", "all"],
    hDistanceKm: [1, 90],
    hDays: [2, 40],
    dayDistance: ["absolute", "seasonal"],
  },
};

test("every built-in type that has a fit of its own is held to this contract", () => {
  expect([...Object.keys(GRIDS), "custom", "ensemble"].sort()).toEqual(
    Object.keys(modelParams).sort(),
  );
});

const SAMPLED_BOOSTING = {
  maxDepth: [3],
  maxIter: [9, 1, 2, 4],
  subsamplingRate: [0.7],
  featureSubsetStrategy: ["sqrt"],
  regLambda: [2],
  validationFraction: [0, 0.3],
  patience: [2],
};

describe.each([
  ...Object.keys(GRIDS)
    .filter((type) => type !== "logistic")
    .map((type) => [type, "a regression", GRIDS[type]]),
  [
    "gbt",
    "a regression, with sampling and early stopping",
    { ...SAMPLED_BOOSTING, lossType: ["squared", "absolute"] },
  ],
  [
    "boost",
    "a regression of a quantile",
    { nEstimators: [9, 2], objective: ["quantile"], minChildSamples: [3] },
  ],
  ["gbt", "a classification", SAMPLED_BOOSTING],
  [
    "forest",
    "a classification",
    { maxDepth: [1, 4], numTrees: [1, 3], minInfoGain: [0.01] },
  ],
  ...["boost", "extraTrees", "mlp"].map((type) => [
    type,
    "a classification",
    GRIDS[type],
  ]),
  ["logistic", "a classification", GRIDS.logistic],
])("%s in %s", (type, task, grid) => {
  const classifies = task === "a classification";
  const candidates = expandGrids([{ name: type, type, params: {}, grid }]);
  const forTask = classifies ? withClasses : (columns) => columns;
  const splits = classifies
    ? { ...CLASSES, validation: { method: "stratified", folds: 3 } }
    : { validation: { folds: 3 } };
  const { reads } = modelType(type);
  const anyTable =
    reads === "position"
      ? anyReadings.map(columnsOf)
      : anyColumns({ mostFeatures: 12 }).map(forTask);
  const trainingOf = (study, fold) =>
    new TrainingSet(study, study.partition.layout.folds[fold].train, {
      kept: true,
      reads,
    });

  test("shared fits score exactly as separate fits that were saved, loaded and given raw rows", () => {
    const property = fc.property(anyTable, (columns) => {
      const study = studyOf(columns, splits);
      scoreFold(study, candidates, 0);
      const shared = scoreFold(study, candidates, 1).sort(
        (a, b) => a.candidate - b.candidate,
      );
      const held = study.partition.rowsOf(
        study.partition.layout.folds[1].scored,
      );
      const rows = rowsOf(columns, held);
      const actual = Float64Array.from(held, (row) => study.target[row]);
      const separate = candidates.map((candidate) => {
        const training = trainingOf(studyOf(columns, splits), 1);
        const model = loadModel(saveModel(fitModel(training, candidate)));
        return {
          candidate: candidate.index,
          fold: 1,
          metrics: measure(
            outcomeOf(actual, predictRows(model, rows), study.design),
            foldMetrics(study.problem.kind),
          ),
        };
      });
      expect(shared).toMatchObject(separate);
    });
    fc.assert(property, { ...SEEDED, numRuns: 15 });
  });

  test("held-out rows change nothing that a fold learns, and test rows nothing but the test score", () => {
    const columns =
      reads === "position"
        ? columnsOf(simulateReadings(9, 300))
        : forTask(
            simulateColumns(9, 300, ["smooth", "gappy", "category", "few"]),
          );
    const settings = {
      classes: splits.classes,
      scaling: "standard",
      validation: { folds: 3, testFraction: 0.2 },
    };
    const study = studyOf(columns, settings);
    const spoil = (blocks) => {
      const held = new Set(study.partition.rowsOf(blocks));
      const rows = rowsOf(
        columns.map((column) =>
          column.type === "time" ? { ...column, type: "number" } : column,
        ),
        study.target.keys(),
      );
      const spoiled = columns.map(({ name, type: kind }) => {
        const other = (row) =>
          row % 5 === 0 && name !== "y" && reads === "features"
            ? null
            : kind === "text"
              ? `a${row}`
              : classifies && name === "y"
                ? row % 2
                : 1e6 * row;
        return (kind === "text" ? texts : numbers)(
          name,
          rows.map((cells, row) => (held.has(row) ? other(row) : cells[name])),
        );
      });
      return studyOf(spoiled, settings);
    };
    const { folds, final } = study.partition.layout;
    const last = candidates.at(-1);
    const learned = ({ state, encodings }) => ({
      state,
      encodings: encodings.map(
        ({ median, categories }) => categories ?? median,
      ),
    });
    const foldModel = (each) => learned(fitModel(trainingOf(each, 0), last));
    expect(foldModel(spoil([...folds[0].scored, ...final.scored]))).toEqual(
      foldModel(study),
    );
    expect(foldModel(spoil(folds[1].scored))).not.toEqual(foldModel(study));

    const withOtherTest = spoil(final.scored);
    expect(scoreFold(withOtherTest, candidates, 2)).toEqual(
      scoreFold(study, candidates, 2),
    );
    const [before, after] = [refit(study, last), refit(withOtherTest, last)];
    expect([learned(after.model), after.train]).toEqual([
      learned(before.model),
      before.train,
    ]);
    expect(after.test).not.toEqual(before.test);
  });
});

const REGRESSORS = Object.keys(GRIDS).filter(
  (type) => modelType(type).reads === "features" && type !== "logistic",
);

describe.each(REGRESSORS)("%s, as a regressor", (type) => {
  test("a missing number is read as the training median unless the type learns from gaps, and any category gets a prediction", () => {
    const columns = [
      numbers("x", [1, 2, 3, 50, 60, 1000]),
      texts("c", ["a", "b", "a", "b", "a", "b"]),
      numbers("y", [1, 2, 3, 4, 5, 9]),
    ];
    const rows = [
      { x: null, c: "a" },
      { x: 26.5, c: "a" },
      { x: 1, c: "new" },
      { x: 1, c: null },
    ];
    const predictions = predictRows(fitAll(columns, type).model, rows);
    const { learnsFromGaps } = modelType(type);
    expect(learnsFromGaps || predictions[0] === predictions[1]).toBe(true);
    expect(predictions.every(Number.isFinite)).toBe(true);
  });

  test("it learns", () => {
    const x = Array.from({ length: 400 }, (_, row) => row / 40);
    const study = studyOf(
      [
        numbers("x", x),
        numbers(
          "y",
          x.map((value) => 3 * value),
        ),
      ],
      { validation: { testFraction: 0.25 } },
    );
    expect(
      refit(study, { index: 0, entry: 0, type, params: {} }).test.r2,
    ).toBeGreaterThan(0.98);
  });

  test("it predicts no rows, and fits one", () => {
    const study = studyOf([numbers("x", [1, 2]), numbers("y", [5, 5])]);
    const model = fitModel(new TrainingSet(study, [1], { kept: true }), {
      index: 0,
      entry: 0,
      type,
      params: {},
    });
    expect([...predictRows(model, [])]).toEqual([]);
    expect([...predictRows(model, [{ x: 7 }])]).toEqual([5]);
    expect(modelType(type).explain(model.state, model.encodings)).not.toEqual(
      {},
    );
  });
});

describe("a saved model", () => {
  const file = saveModel(
    fitAll([numbers("x", [1, 2]), numbers("y", [1, 2])], "tree").model,
  );

  test("is refused when it is something else, newer or cut short", () => {
    expect(() => loadModel(Buffer.from("a,b\n1,2\n3,4\n5,6"))).toThrow(
      "not a Gridfold model",
    );
    expect(() => loadModel(file.with(4, 9))).toThrow("Upgrade Gridfold");
    expect(() => loadModel(file.subarray(0, -1))).toThrow("cut short");
  });

  test.each([
    [[{ x: 1 }, { y: 1 }], "rows[1].x: is required. Give null"],
    [[{ x: "1,5" }], 'rows[0].x: must be a number, not "1,5"'],
    [[{ x: [1] }], "rows[0].x: must be a number, not a list"],
    [[{ x: true }], "rows[0].x: must be a number, not true"],
    [[[1]], "rows[0]: must map column names to values"],
  ])("refuses the rows %j", (rows, message) => {
    expect(() => predictRows(loadModel(file), rows)).toThrow(message);
  });

  test("takes numbers as text, names in another case, and extra keys", () => {
    expect([
      ...predictRows(loadModel(file), [{ x: " 2e0" }, { X: 1, note: {} }]),
    ]).toEqual([2, 1]);
  });
});
