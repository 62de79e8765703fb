import { readFile, writeFile } from "node:fs/promises";
import {
  fitModel,
  measure,
  modelType,
  Study,
  TrainingSet,
  type StudySettings,
} from "@gridfold/learn";
import {
  problemOf,
  type Classes,
  type Column,
  type Design,
  type ModelTypeName,
  type NumericColumn,
  type Params,
  type Table,
} from "@gridfold/spec";
import { describeSeconds } from "./benchmark.js";
import { runPeer } from "./peer.js";

/** A table in memory, with the rows to fit and the rows to score. */
export interface Holdout {
  table: Table;
  design: Design;
  train: Uint32Array;
  test: Uint32Array;
}

export interface Fit {
  /** Processor time, from columns in memory to a fitted model. */
  seconds: number;
  /** On the test rows: RMSE, or log loss for classes. */
  error: number;
}

export interface PeerFit extends Fit {
  version: string;
}

export const SETTINGS: StudySettings = {
  seed: 1,
  scaling: "none",
  validation: { method: "holdout", validationFraction: 0.2, testFraction: 0 },
};

/** The last column is the target, and the others are the features. */
export function designOf(columns: Column[], classes?: Classes): Design {
  return {
    target: columns[columns.length - 1].name,
    features: columns.slice(0, -1).map(({ name, type }) => ({ name, type })),
    foldColumn: null,
    position: null,
    selection: { derived: [], where: [], required: [] },
    ...(classes && { classes }),
  };
}

function studyOf({ table, design }: Omit<Holdout, "train" | "test">) {
  return new Study(table, design, SETTINGS);
}

/** Holds out a random fifth of the rows. */
export function holdOutFifth(table: Table, design: Design): Holdout {
  const { partition } = studyOf({ table, design });
  const [{ train, scored }] = partition.layout.folds;
  return {
    table,
    design,
    train: partition.rowsOf(train),
    test: partition.rowsOf(scored),
  };
}

/** A new one each time, so that no fit finds what the one before learned. */
function trainingOf(study: Study, rows: Uint32Array) {
  const source = { rowsOf: () => rows };
  return new TrainingSet(study, [0], { kept: true, source });
}

export function errorName({ design }: Holdout): string {
  return design.classes ? "log loss" : "RMSE";
}

/** Scores predictions of the test rows, whoever made them. */
export function errorOf(holdout: Holdout, predicted: Float64Array): number {
  const problem = problemOf(holdout.design);
  const actual = studyOf(holdout).targetsOf(holdout.test);
  const metric = problem.kind === "regression" ? "rmse" : "logLoss";
  return measure({ problem, actual, predicted }, [metric])[metric] ?? NaN;
}

export function fitOurs(
  holdout: Holdout,
  type: ModelTypeName,
  params: Params = {},
): Fit {
  const study = studyOf(holdout);
  const started = process.cpuUsage();
  const training = trainingOf(study, holdout.train);
  const model = fitModel(training, { index: 0, entry: 0, type, params });
  const { user, system } = process.cpuUsage(started);
  const { inputs } = training.read(holdout.test);
  return {
    seconds: (user + system) / 1e6,
    error: errorOf(holdout, modelType(type).predict(model.state, inputs)),
  };
}

function rawValues(column: Column, rows: Uint32Array): Float64Array {
  const values = new Float64Array(rows.length);
  for (let at = 0; at < rows.length; at++) {
    if (column.type !== "text") values[at] = column.values[rows[at]];
    else values[at] = column.codes[rows[at]] < 0 ? NaN : column.codes[rows[at]];
  }
  return values;
}

/**
 * Writes the table for peers/holdout.py: column by column and the target last, each with its training rows and then
 * its test rows. A category is its number. A gap is NaN, unless `filled` gives what Gridfold's own encoding does.
 */
export async function writeForPeer(
  holdout: Holdout,
  file: string,
  { filled = false } = {},
): Promise<void> {
  const { design, train, test } = holdout;
  const study = studyOf(holdout);
  const training = trainingOf(study, train);
  const sets = [training, training.read(test)];
  function* arrays() {
    for (const [feature, column] of training.columns.entries()) {
      for (const [at, rows] of [train, test].entries()) {
        const values = rawValues(column, rows);
        if (filled) sets[at].inputs.read(feature, 0, values);
        yield new Uint8Array(values.buffer);
      }
    }
    for (const { targets } of sets) yield new Uint8Array(targets.buffer);
  }
  await writeFile(file, arrays());
  const layout = {
    rows: train.length + test.length,
    trainRows: train.length,
    classes: design.classes?.length ?? 0,
    levels: training.columns.map((column) =>
      column.type === "text" ? column.labels.length : 0,
    ),
  };
  await writeFile(`${file}.json`, JSON.stringify(layout));
}

/** Runs a script that fits what `writeForPeer` put in `file`, and scores its predictions as ours are scored. */
export async function fitPeer(
  holdout: Holdout,
  { python, script, file }: { python: string; script: string; file: string },
  ...args: string[]
): Promise<PeerFit> {
  const { seconds, version } = await runPeer<Omit<PeerFit, "error">>(
    python,
    script,
    [file, ...args],
  );
  const { buffer } = new Uint8Array(await readFile(`${file}.predicted`));
  const error = errorOf(holdout, new Float64Array(buffer));
  return { seconds, error, version };
}

export function secondsOf(fits: Fit[]): number[] {
  return fits.map(({ seconds }) => seconds);
}

/** Some rounds of the same fit. */
export function describeFits(holdout: Holdout, fits: Fit[]): string {
  const error = fits[0].error.toPrecision(5);
  return `${describeSeconds(secondsOf(fits))}, held-out ${errorName(holdout)} ${error}`;
}

/** Simulated columns with a fifth held out. The last is the target. */
export function holdOutColumns(columns: NumericColumn[], classes?: Classes) {
  const table = { rowCount: columns[0].values.length, columns };
  return holdOutFifth(table, designOf(columns, classes));
}
