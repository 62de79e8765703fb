import { problemOf, resolveDerived } from "@gridfold/spec";
import { assemble } from "../../src/ensemble/assemble.js";
import { withBackground } from "../../src/explain/background.js";
import { explainInputs } from "../../src/explain/contributions.js";
import { readRows } from "../../src/features/read-rows.js";
import {
  fitModel,
  loadModel,
  modelType,
  predictRows,
  saveModel,
  Study,
  TrainingSet,
} from "../../src/index.js";
import { backgroundTable } from "../../src/models/background.js";
import { numbers, rowsOf, studyOf } from "./tables.js";

/** The same columns, with `y` cut into this many classes of equal size. */
export function inClasses(columns, count) {
  const { values } = columns.at(-1);
  const sorted = values.toSorted();
  const classOf = (value) =>
    Math.floor((count * sorted.indexOf(value)) / values.length);
  return columns.with(-1, numbers("y", values.map(classOf)));
}

/** A study whose features are the `derived` ones and the columns, less those that are `leftOut`. */
export function studyWithDerived(columns, derived, leftOut = []) {
  const { design, settings, table } = studyOf(columns);
  const features = [
    ...design.features.filter(({ name }) => !leftOut.includes(name)),
    ...derived.map(({ name }) => ({ name, type: "number" })),
  ];
  const steps = resolveDerived(derived, columns);
  const selection = { ...design.selection, derived: steps };
  return new Study(table, { ...design, features, selection }, settings);
}

/** Fitted on every row, given its background, saved and loaded. */
export function explainable(study, type, params = {}) {
  const { train } = study.partition.layout.final;
  const training = new TrainingSet(study, train, { kept: true });
  const model = fitModel(training, { index: 0, entry: 0, type, params });
  return loadModel(saveModel(withBackground(study, model, training.rows)));
}

/** An ensemble of fold models in which every entry has the same weight, whatever it is worth. */
export function evenEnsemble(
  columns,
  entries,
  { sharpness, ...settings } = {},
) {
  const study = studyOf(columns, { ...settings, models: entries });
  const { layout } = study.partition;
  const joining = entries.map(({ type, params = {} }, entry) => ({
    model: type,
    weight: 1 / entries.length,
    fits: layout.folds.map(({ train }) => {
      const { reads } = modelType(type);
      const training = new TrainingSet(study, train, { kept: true, reads });
      return fitModel(training, { index: entry, entry, type, params });
    }),
  }));
  const rows = study.partition.rowsOf(layout.final.train);
  const ensemble = { type: "ensemble", params: {}, sharpness };
  const model = assemble(study, ensemble, joining, rows);
  return loadModel(saveModel(withBackground(study, model, rows)));
}

/** For each row: the output that is explained, its prediction and base value, and contributions by column. */
export function explainRows(model, rows) {
  const { outputs } = problemOf(model);
  const predicted = predictRows(model, rows);
  const { baseValues, columns, contributions } = explainInputs(
    model,
    readRows(rows, model.inputs, () => undefined),
  );
  return rows.map((_, row) => {
    const own = predicted.subarray(row * outputs, (row + 1) * outputs);
    const prediction = Math.max(...own);
    return {
      output: own.indexOf(prediction),
      prediction,
      baseValue: baseValues[row],
      contributions: Object.fromEntries(
        columns.map((name, at) => [
          name,
          contributions[row * columns.length + at],
        ]),
      ),
    };
  });
}

export function backgroundRows({ inputs, background }) {
  const { columns, rowCount } = backgroundTable(inputs, background);
  return rowsOf(columns, Array(rowCount).keys());
}

const factorial = (count) => (count < 2 ? 1 : count * factorial(count - 1));

/**
 * Shapley values by their definition, from the predictions for every mixture of the row and each reference.
 * With `unlink` they are of the score that it gives, and are then stretched to the change in the prediction.
 */
export function plainContributions(
  model,
  row,
  output,
  unlink = (value) => value,
) {
  const names = model.inputs.map(({ name }) => name);
  const { outputs } = problemOf(model);
  const references = backgroundRows(model);
  const values = names.map(() => 0);
  for (const reference of references) {
    const mixtures = Array.from({ length: 2 ** names.length }, (_, mask) =>
      Object.fromEntries(
        names.map((name, at) => [
          name,
          ((mask >> at) & 1 ? row : reference)[name],
        ]),
      ),
    );
    const predicted = predictRows(model, mixtures).filter(
      (_, at) => at % outputs === output,
    );
    const scores = predicted.map(unlink);
    const run = scores.at(-1) - scores[0];
    const slope =
      run === 0
        ? 2e-7 / (unlink(predicted[0] + 1e-7) - unlink(predicted[0] - 1e-7))
        : (predicted.at(-1) - predicted[0]) / run;
    scores.forEach((without, mask) => {
      const size = names.filter((_, at) => (mask >> at) & 1).length;
      const weight =
        (factorial(size) * factorial(names.length - size - 1)) /
        factorial(names.length);
      names.forEach((_, at) => {
        const change = scores[mask | (1 << at)] - without;
        values[at] += (slope * weight * change) / references.length;
      });
    });
  }
  return Object.fromEntries(names.map((name, at) => [name, values[at]]));
}
