import { Study } from "@gridfold/learn";
import { gridSize, parseConfig } from "@gridfold/spec";
import {
  describeSeconds,
  median,
  speedTarget,
  type Benchmark,
  type Target,
} from "./benchmark.js";
import { openStudy, searchBest } from "./real-study.js";

const SEEDS = 10;
const HALVING = { method: "halving", resource: "trees", factor: 4 };

const MODEL = {
  type: "gbt",
  params: { maxIter: 80 },
  grid: {
    maxDepth: [3, 4, 5, 6, 7, 8],
    stepSize: [0.01, 0.02, 0.05, 0.1, 0.15, 0.25],
    minInstancesPerNode: [1, 5, 20],
  },
};

const DATASETS = [
  { dataset: "tabular/housing.csv", target: "median_house_value" },
  {
    dataset: "tabular/nycflights13_weather.csv",
    target: "pressure",
    features: [
      "origin",
      "temp",
      "dewp",
      "humid",
      "wind_dir",
      "wind_speed",
      "precip",
      "visib",
    ],
  },
];

function withCpuSeconds(work: () => number): { best: number; seconds: number } {
  const started = process.cpuUsage();
  const best = work();
  const { user, system } = process.cpuUsage(started);
  return { best, seconds: (user + system) / 1e6 };
}

/** Each seed deals other folds and other subsets. `scale` sets how many seeds there are. */
export const searchHalving: Benchmark = async ({ folder, scale }) => {
  const seeds = Array.from(
    { length: Math.ceil(SEEDS * scale) },
    (_, at) => at + 1,
  );
  const targets: Target[] = [];
  for (const data of DATASETS) {
    const validation = { method: "holdout", testFraction: 0 };
    const common = parseConfig({
      name: "halving",
      ...data,
      validation,
      models: [MODEL],
    });
    const { study, shape } = await openStudy(common, folder);
    const run = (search: object, seed: number) => {
      const config = parseConfig({ ...common, search, seed });
      const real = {
        study: new Study(study.table, study.design, config),
        shape: { ...shape, resource: config.search.resource },
      };
      return withCpuSeconds(() => searchBest(real, config));
    };
    const pairs = seeds.map((seed) => ({
      grid: run({ method: "grid" }, seed),
      halving: run(HALVING, seed),
    }));
    const excesses = pairs.map(
      ({ grid, halving }) => 100 * (halving.best / grid.best - 1),
    );
    const [gridSeconds, halvingSeconds] = (["grid", "halving"] as const).map(
      (method) => pairs.map((pair) => pair[method].seconds),
    );
    console.log(
      `${data.dataset}: ${gridSize(common.models[0])} GBT candidates, ${seeds.length} seeds, CPU time`,
    );
    console.log(`  grid: ${describeSeconds(gridSeconds)}`);
    console.log(`  halving: ${describeSeconds(halvingSeconds)}`);
    console.log(
      `  RMSE above the grid's best, by seed: ${excesses.map((each) => `${each.toFixed(2)}%`).join(" ")}`,
    );
    targets.push(
      speedTarget(
        `halving against the grid on ${data.dataset}`,
        halvingSeconds,
        gridSeconds,
        3,
      ),
      {
        measure: `halving's RMSE above the grid's best on ${data.dataset}`,
        measured: `${median(excesses).toFixed(2)}% in the median`,
        wanted: "within 0.5%",
        met: median(excesses) <= 0.5,
      },
    );
  }
  return targets;
};
