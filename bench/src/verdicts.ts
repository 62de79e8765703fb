import { compareFolds, summarize } from "@gridfold/learn";
import { asLoss } from "@gridfold/spec";
import type { Benchmark, Target } from "./benchmark.js";
import { contestsOf, type Scenario } from "./simulated-contest.js";

const EQUAL_TRIALS = 1000;
const UNEQUAL_TRIALS = 200;
const CHOICE_TRIALS = 300;
const MOST_FALSE_ALARMS = 0.075;

const linear = { type: "linear", params: {} } as const;
const logistic = { type: "logistic", params: { regParam: 0.001 } } as const;
const deepTree = { type: "tree", params: { maxDepth: 12 } } as const;
const plain = { rows: 400, model: linear };
const binary = { rows: 400, model: logistic, classes: 2 } as const;
const grouped = { method: "group", column: "unit" } as const;
const timed = { method: "time", column: "unit" } as const;

/** `advantage` is what the better of two unequal rivals gets. */
const PAIRS: (Scenario & { advantage: number })[] = [
  { ...plain, name: "400 rows", advantage: 0.3 },
  {
    ...plain,
    name: "5 folds, twice",
    advantage: 0.3,
    validation: { folds: 5, repeats: 2 },
  },
  { ...plain, name: "60 rows", advantage: 0.8, rows: 60 },
  {
    ...plain,
    name: "100 rows, 13 features",
    advantage: 0.6,
    rows: 100,
    features: 12,
  },
  { ...plain, name: "near-identical models", advantage: 0.35, weight: 0 },
  { ...plain, name: "deep trees", advantage: 0.35, model: deepTree },
  {
    ...plain,
    name: "deep trees, holdout",
    advantage: 0.6,
    model: deepTree,
    validation: { method: "holdout" },
  },
  {
    ...plain,
    name: "heavy ridge penalty",
    advantage: 0.25,
    model: { type: "linear", params: { regParam: 5 } },
  },
  {
    ...plain,
    name: "30 groups",
    advantage: 0.6,
    rows: 600,
    groups: 30,
    validation: grouped,
  },
  {
    ...plain,
    name: "9 groups",
    advantage: 1.2,
    groups: 9,
    validation: grouped,
  },
  {
    ...plain,
    name: "time, correlation 0.9",
    advantage: 0.7,
    rows: 800,
    persistence: 0.9,
    validation: timed,
  },
  {
    ...plain,
    name: "time, correlation 0.98",
    advantage: 1.4,
    rows: 800,
    persistence: 0.98,
    validation: timed,
  },
  { ...binary, name: "ROC area", advantage: 0.5, metric: "areaUnderROC" },
  {
    ...binary,
    name: "ROC area, 100 rows",
    advantage: 1,
    metric: "areaUnderROC",
    rows: 100,
  },
  { ...binary, name: "accuracy", advantage: 0.7, metric: "accuracy" },
  {
    ...binary,
    name: "3 classes, log loss",
    advantage: 0.45,
    metric: "logLoss",
    classes: 3,
  },
];

/** The winner is chosen on 200 rows, and tested on 1,800. */
const fewRows = { rows: 2000, validation: { folds: 5, testFraction: 0.9 } };
const FIELDS: (Scenario & { advantage?: number })[] = [
  {
    ...fewRows,
    name: "12 equal linear models",
    model: linear,
    rivals: 12,
    weight: 0.4,
  },
  {
    ...fewRows,
    name: "12 equal deep trees",
    model: deepTree,
    rivals: 12,
    weight: 0.2,
  },
  {
    ...binary,
    ...fewRows,
    name: "12 equal classifiers, ROC area",
    metric: "areaUnderROC",
    rivals: 12,
    weight: 0.4,
  },
  {
    ...fewRows,
    name: "1 of 4 far ahead",
    model: linear,
    rivals: 4,
    weight: 0.2,
    advantage: 0.8,
  },
];

const percent = (share: number) => `${(100 * share).toFixed(1)}%`;
const meanOf = (values: (number | boolean)[]) =>
  summarize(values.map(Number)).mean;

function seeds(count: number): number[] {
  return Array.from({ length: count }, (_, at) => at + 1);
}

function printRow(name: string, ...cells: string[]): void {
  console.log(
    name.padEnd(32) + cells.map((cell) => cell.padStart(16)).join(""),
  );
}

/** How often each test calls the gap real. If there is one, it must also name the right winner. */
function countCalls(scenario: Scenario, trials: number, advantage: number) {
  const hold = contestsOf(scenario);
  const calls = seeds(trials).map((seed) => {
    const { evidence, verdict } = hold(seed, advantage);
    const [first, second] = evidence.candidates;
    const counts = advantage === 0 || first.entry === 0;
    const { tied } = compareFolds(
      first.folds,
      second.folds,
      evidence.plan.folds,
    );
    return {
      rows: counts && verdict?.runnerUp?.gap === "real",
      folds: counts && tied === false,
    };
  });
  return {
    rows: meanOf(calls.map(({ rows }) => rows)),
    folds: meanOf(calls.map(({ folds }) => folds)),
  };
}

function comparePairs(scale: number): Target[] {
  printRow(
    "Called different",
    "equal, by rows",
    "by folds",
    "unequal, rows",
    "by folds",
  );
  const results = PAIRS.map((scenario) => {
    const equal = countCalls(scenario, scale * EQUAL_TRIALS, 0);
    const unequal = countCalls(
      scenario,
      scale * UNEQUAL_TRIALS,
      scenario.advantage,
    );
    printRow(
      scenario.name,
      ...[equal.rows, equal.folds, unequal.rows, unequal.folds].map(percent),
    );
    return { equal, unequal };
  });
  const worst = Math.max(...results.map(({ equal }) => equal.rows));
  const byRows = meanOf(results.map(({ unequal }) => unequal.rows));
  const byFolds = meanOf(results.map(({ unequal }) => unequal.folds));
  return [
    {
      measure: "equal models called different, in the worst scenario",
      measured: percent(worst),
      wanted: `at most ${percent(MOST_FALSE_ALARMS)}`,
      met: worst <= MOST_FALSE_ALARMS,
    },
    {
      measure: "real gaps found, on average",
      measured: `${percent(byRows)}, against ${percent(byFolds)} by folds`,
      wanted: "at least twice as many",
      met: byRows >= 2 * byFolds,
    },
  ];
}

/** A bias is above 0 when the stated score is better than the test score. */
function measureBias(scenario: (typeof FIELDS)[number], trials: number) {
  const hold = contestsOf(scenario);
  const results = seeds(trials).map((seed) => {
    const { verdict, testScore } = hold(seed, scenario.advantage);
    const test = testScore();
    const { score = NaN, interval } = verdict?.expected ?? {};
    const isCovered =
      !!interval && interval.low <= test && test <= interval.high;
    return { test, plain: verdict?.best.mean ?? NaN, score, isCovered };
  });
  const test = meanOf(results.map((each) => each.test));
  const biasOf = (key: "plain" | "score") =>
    asLoss(
      scenario.metric ?? "rmse",
      1 - meanOf(results.map((each) => each[key])) / test,
    );
  const covered = meanOf(results.map(({ isCovered }) => isCovered));
  printRow(
    scenario.name,
    ...[biasOf("plain"), biasOf("score"), covered].map(percent),
  );
  return biasOf("score");
}

/** Checks the verdict on simulated tables, where the truth is known. `scale` multiplies the trials. */
export const verdicts: Benchmark = ({ scale }) => {
  const targets = comparePairs(scale);
  console.log();
  printRow(
    "Better than the test score",
    "winner's mean",
    "expected",
    "in interval",
  );
  const biases = FIELDS.map((field) =>
    measureBias(field, scale * CHOICE_TRIALS),
  );
  const worst = Math.max(...biases.map(Math.abs));
  return Promise.resolve([
    ...targets,
    {
      measure: "bias of the expected score, in the worst scenario",
      measured: percent(worst),
      wanted: "at most 1%",
      met: worst <= 0.01,
    },
  ]);
};
