import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { numericBounds, parseConfig, type Params } from "@gridfold/spec";
import { median, type Benchmark, type Target } from "./benchmark.js";
import { findPython } from "./peer.js";
import {
  openStudy,
  scoreRound,
  searchBest,
  type RealStudy,
} from "./real-study.js";

const TRIALS = 50;
const SEEDS = 12;
const FIXED = { maxIter: 30 };
const SPACE = {
  maxDepth: { min: 1, max: 10 },
  stepSize: { min: 0.005, max: 0.5, log: true },
  minInstancesPerNode: { min: 1, max: 200, log: true },
  regLambda: { min: 0.01, max: 1000, log: true },
  subsamplingRate: { min: 0.3, max: 1 },
  featureSubsetStrategy: { min: 0.1, max: 0.95 },
};

const DATASETS = [
  {
    dataset: "tabular/housing.csv",
    target: "median_house_value",
    validation: { method: "holdout", validationFraction: 0.4, testFraction: 0 },
  },
  {
    dataset: "tabular/winequality-red.csv",
    target: "quality",
    validation: { folds: 3, testFraction: 0 },
  },
];

function configOf(
  data: (typeof DATASETS)[number],
  method: string,
  seed: number,
) {
  const models = [{ type: "gbt", params: FIXED, grid: SPACE }];
  return parseConfig({
    name: method,
    ...data,
    seed,
    search: { method, trials: TRIALS },
    models,
  });
}

/** Optuna proposes and Gridfold scores, so both searches have the very same objective. */
async function optunaBest(
  python: string,
  real: RealStudy,
  seed: number,
): Promise<number> {
  const space = Object.entries(SPACE).map(
    ([key, range]) =>
      [key, { ...range, whole: numericBounds("gbt", key)?.isInt }] as const,
  );
  const script = fileURLToPath(
    new URL("../peers/optuna_tpe.py", import.meta.url),
  );
  const peer = spawn(
    python,
    [
      script,
      JSON.stringify(Object.fromEntries(space)),
      String(seed),
      String(TRIALS),
    ],
    {
      stdio: ["pipe", "pipe", "inherit"],
    },
  );
  const losses: number[] = [];
  try {
    for await (const line of createInterface(peer.stdout)) {
      const params = { ...FIXED, ...(JSON.parse(line) as Params) };
      const [loss] = scoreRound(real, [
        { index: 0, entry: 0, type: "gbt", params },
      ]);
      losses.push(loss);
      peer.stdin.write(`${loss}\n`);
    }
  } finally {
    peer.kill();
  }
  if (losses.length !== TRIALS) {
    throw new Error(`Optuna ended after ${losses.length} trials.`);
  }
  return Math.min(...losses);
}

/** The folds and the fits keep one seed. Only the searches' seeds vary, and `scale` sets how many. */
export const searchTpe: Benchmark = async ({ folder, scale }) => {
  const python = findPython("optuna");
  const seeds = Array.from(
    { length: Math.ceil(SEEDS * scale) },
    (_, at) => at + 1,
  );
  const targets: Target[] = [];
  for (const data of DATASETS) {
    const real = await openStudy(configOf(data, "tpe", 1), folder);
    const bests = {
      tpe: [] as number[],
      random: [] as number[],
      Optuna: [] as number[],
    };
    for (const seed of seeds) {
      bests.tpe.push(searchBest(real, configOf(data, "tpe", seed)));
      bests.random.push(searchBest(real, configOf(data, "random", seed)));
      bests.Optuna.push(await optunaBest(python, real, seed));
    }
    console.log(
      `${data.dataset}: best RMSE of ${TRIALS} GBT trials over 6 parameters, median of ${seeds.length} seeds`,
    );
    for (const [name, values] of Object.entries(bests)) {
      const [middle, least, most] = [
        median(values),
        Math.min(...values),
        Math.max(...values),
      ].map((each) => each.toPrecision(5));
      console.log(`  ${name}: ${middle} (${least} to ${most})`);
    }
    for (const peer of ["random", "Optuna"] as const) {
      const excess = 100 * (median(bests.tpe) / median(bests[peer]) - 1);
      targets.push({
        measure: `tpe's RMSE against ${peer} on ${data.dataset}`,
        measured: `${excess.toFixed(2)}%`,
        wanted: peer === "random" ? "below 0" : "at most 0",
        met: peer === "random" ? excess < 0 : excess <= 0,
      });
    }
  }
  return targets;
};
