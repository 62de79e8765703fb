import { problemOf } from "@gridfold/spec";
import fc from "fast-check";
import { fitModel, modelType, Study, TrainingSet } from "../../src/index.js";
import { hash } from "../../src/numeric/random.js";

export const SEEDED = { seed: 20_261_220, numRuns: 40 };

export function numbers(name, values) {
  return {
    name,
    type: "number",
    values: Float64Array.from(values, (value) => value ?? NaN),
  };
}

export function texts(name, values) {
  const labels = [...new Set<string>(values)]
    .filter((value) => value !== null)
    .sort();
  const codes = Int32Array.from(values, (value) => labels.indexOf(value));
  return { name, type: "text", labels, codes };
}

/** A study of these columns, of which `y` is the target and all but the fold and weight columns are features. */
export function studyOf(columns, settings = {}) {
  const foldColumn = settings.validation?.column ?? null;
  const design = {
    target: "y",
    features: columns.filter(
      ({ name }) => !["y", foldColumn, settings.weight].includes(name),
    ),
    foldColumn,
    classes: settings.classes,
    weight: settings.weight,
    position: { latitude: "latitude", longitude: "longitude", time: "time" },
    selection: { derived: [], where: [], required: [] },
  };
  const y = columns.find(({ name }) => name === "y");
  const rowCount = (y.values ?? y.codes).length;
  const validation = {
    method: "kfold",
    folds: 2,
    testFraction: 0,
    ...settings.validation,
  };
  return new Study({ rowCount, columns }, design, {
    seed: 1,
    scaling: "none",
    ...settings,
    validation,
  });
}

/** The settings of a study whose `y` is 0 or 1. */
export const CLASSES = { classes: [0, 1] };

/** The same columns, with the upper half of `y` as 1 and the lower as 0. */
export function withClasses(columns) {
  const { values } = columns.at(-1);
  const middle = values.toSorted()[values.length >> 1];
  return columns.with(
    -1,
    numbers(
      "y",
      values.map((value) => Number(value >= middle)),
    ),
  );
}

/** Numbers, or with `classes` the indices of classes and their probabilities, ready to be scored. */
export function outcomeOf(actual, predicted, { classes, weights } = {}) {
  return {
    problem: problemOf({ classes }),
    actual: Float64Array.from(actual),
    predicted: Float64Array.from(predicted),
    weights: weights && Float64Array.from(weights),
  };
}

export function candidatesOf(type, paramsList) {
  return paramsList.map((params, index) => ({ index, entry: 0, type, params }));
}

/** Fits on every row, and predicts them. */
export function fitAll(columns, type, params = {}, settings = {}) {
  const study = studyOf(columns, settings);
  const training = new TrainingSet(study, study.partition.layout.final.train, {
    kept: true,
    reads: modelType(type).reads,
  });
  const model = fitModel(training, candidatesOf(type, [params])[0]);
  return {
    training,
    model,
    predictions: modelType(type).predict(model.state, training.inputs),
  };
}

export function uniformFrom(seed) {
  let draws = 0;
  return () => hash(seed, draws++) / 2 ** 32;
}

const KINDS = {
  smooth: (random) => random() * 20 - 10,
  few: (random) => Math.floor(random() * 4),
  gappy: (random) => (random() < 0.2 ? null : Math.round(random() * 1000) / 10),
  constant: () => 0.1,
  category: (random) =>
    random() < 0.1 ? null : `c${Math.floor(random() ** 2 * 9)}`,
};

export function simulateColumns(seed, rows, kinds) {
  const random = uniformFrom(seed);
  const cells = kinds.map((kind) =>
    Array.from({ length: rows }, () => KINDS[kind](random)),
  );
  const effect = (cell) =>
    typeof cell === "string" ? Number(cell[1]) % 3 : Math.sin(cell ?? 0);
  const y = Array.from({ length: rows }, (_, row) =>
    cells.reduce((sum, column) => sum + effect(column[row]), 100 + random()),
  );
  const features = kinds.map((kind, at) =>
    (kind === "category" ? texts : numbers)(`x${at}`, cells[at]),
  );
  return [...features, numbers("y", y)];
}

/** Simulated tables with gaps, categories and constants, narrow and wider than one record. */
export function anyColumns({ mostRows = 200, mostFeatures = 27 } = {}) {
  const kinds = fc.array(fc.constantFrom(...Object.keys(KINDS)), {
    minLength: 1,
    maxLength: mostFeatures,
    size: "max",
  });
  return fc
    .tuple(fc.nat(), fc.integer({ min: 12, max: mostRows }), kinds)
    .map(([seed, rows, each]) => simulateColumns(seed, rows, each));
}

export function rowsOf(columns, rows) {
  const cell = (column, row) =>
    column.type === "time"
      ? new Date(column.values[row]).toISOString()
      : column.type === "text"
        ? (column.labels[column.codes[row]] ?? null)
        : Number.isNaN(column.values[row])
          ? null
          : column.values[row];
  return Array.from(rows, (row) =>
    Object.fromEntries(
      columns.map((column) => [column.name, cell(column, row)]),
    ),
  );
}

/** The encoded values of each feature. */
export function readInputs(inputs) {
  return inputs.encodings.map((_, feature) => {
    const values = new Float64Array(inputs.rowCount);
    inputs.read(feature, 0, values);
    return [...values];
  });
}

export const SHAPE = {
  trainRows: 1e5,
  scoredRows: 5e4,
  refitRows: 15e4,
  features: 5,
  oneHotColumns: 5,
  problem: problemOf({}),
  folds: 3,
};
