import {
  assemble,
  fitModel,
  measureEffects,
  scoreColumns,
  secondsToExplain,
  Study,
  TrainingSet,
  withBackground,
  type FittedModel,
} from "@gridfold/learn";
import { counted, type ModelTypeName, type Params } from "@gridfold/spec";
import { median, type Benchmark, type Target } from "./benchmark.js";
import { holdOutColumns, SETTINGS, type Holdout } from "./holdout.js";
import { simulatePressure, widen } from "./simulate.js";
import { loadSuiteTable, readSuite } from "./suite.js";

const TABLES = ["concrete", "house", "housing", "bank"];
const MOST_EFFECT_SECONDS = 0.3;

/** Explaining is timed on as many rows as should take so long. */
const TIMED_SECONDS = 0.5;

/** In processor seconds. */
function spent(rounds: number, work: () => unknown): number {
  const times = Array.from({ length: rounds }, () => {
    const started = process.cpuUsage();
    work();
    const { user, system } = process.cpuUsage(started);
    return (user + system) / 1e6;
  });
  return median(times);
}

function fit(
  study: Study,
  rows: Uint32Array,
  type: ModelTypeName,
  params: Params = {},
) {
  const source = { rowsOf: () => rows };
  const training = new TrainingSet(study, [0], { kept: true, source });
  return fitModel(training, { index: 0, entry: 0, type, params });
}

function columnsAt({ table }: Study, rows: Uint32Array) {
  const cells = table.columns.map((column): [string, unknown[]] => [
    column.name,
    Array.from(rows, (row) =>
      column.type === "text"
        ? (column.labels[column.codes[row]] ?? null)
        : column.values[row],
    ),
  ]);
  return Object.fromEntries(cells);
}

/** By how many standard deviations of the training rows' predictions the base value misses their mean. */
function missOfBase(
  study: Study,
  model: FittedModel,
  rows: Uint32Array,
  base: number,
) {
  const { scores } = scoreColumns(model, columnsAt(study, rows), {}, () => {});
  const mean = scores.reduce((sum, each) => sum + each) / scores.length;
  const squares = scores.reduce((sum, each) => sum + (each - mean) ** 2, 0);
  return (base - mean) / Math.sqrt(squares / scores.length);
}

function timeContributions(name: string, holdout: Holdout, rounds: number) {
  const { table, design, train, test } = holdout;
  const study = new Study(table, design, SETTINGS);
  const linear = design.classes ? "logistic" : "linear";
  for (const type of [linear, "boost", "extraTrees", "mlp"] as const) {
    const model = withBackground(study, fit(study, train, type), train);
    const estimate = secondsToExplain(model, 1);
    const rows = test.subarray(0, Math.ceil(TIMED_SECONDS / estimate));
    const columns = columnsAt(study, rows);
    const explain = () =>
      scoreColumns(model, columns, { explain: true }, () => {});
    const miss = missOfBase(
      study,
      model,
      train,
      explain().baseValues?.[0] ?? NaN,
    );
    const each = spent(rounds, explain) / rows.length;
    console.log(
      `  ${name}, ${type}: ${(1000 * each).toPrecision(2)} ms a row (estimated ${(1000 * estimate).toPrecision(2)}), ` +
        `base value ${miss.toFixed(2)} deviations from the mean prediction`,
    );
  }
}

/** The time does not depend on how well the members learned, so they are fitted to few rows. */
function timeEffects(rows: number, features: number, rounds: number): Target {
  const columns = widen(simulatePressure(rows), features);
  const { table, design, train, test } = holdOutColumns(columns);
  const study = new Study(table, design, SETTINGS);
  const some = train.subarray(0, 1500);
  const boosted = {
    nEstimators: 1000,
    earlyStopping: false,
    numLeaves: 31,
    minChildSamples: 5,
    colsampleBytree: Math.min(1, 20 / features),
  };
  const booster = fit(study, some, "boost", boosted);
  const network = fit(study, some, "mlp", { maxEpochs: 1, nNetworks: 2 });
  const joining = [booster, booster, booster, network].map((member) => ({
    model: member.type,
    weight: 0.25,
    fits: [member],
  }));
  const model = assemble(
    study,
    { type: "ensemble", params: {} },
    joining,
    some,
  );
  const background = spent(rounds, () => withBackground(study, model, train));
  // A copy finds nothing that an earlier round remembered.
  const effects = spent(rounds, () =>
    measureEffects(study, { ...model }, test),
  );
  const shape = `${counted(rows, "simulated row")} x ${features}`;
  console.log(
    `  ${shape}: effects ${effects.toFixed(2)} s, background ${background.toFixed(3)} s`,
  );
  return {
    measure: `Effects on ${shape}`,
    measured: `${effects.toFixed(2)} s`,
    wanted: `at most ${MOST_EFFECT_SECONDS} s`,
    met: effects <= MOST_EFFECT_SECONDS,
  };
}

export const explain: Benchmark = async ({ folder, scale, rounds }) => {
  console.log("Contributions of models with default parameters, on one thread");
  for (const entry of await readSuite()) {
    if (!TABLES.includes(entry.name)) continue;
    timeContributions(entry.name, await loadSuiteTable(entry, folder), rounds);
  }
  console.log(
    "Importance and partial dependence of three 1,000-tree boosters and a network",
  );
  return [
    timeEffects(20_000, 20, rounds),
    timeEffects(Math.round(2_000_000 * scale), 20, rounds),
    timeEffects(5000, 2000, rounds),
  ];
};
