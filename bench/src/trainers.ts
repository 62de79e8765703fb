import { writeFile } from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import type { ExperimentRequest } from "@gridfold/library";
import type { Params, ParamValue } from "@gridfold/spec";
import {
  describeSeconds,
  speedTarget,
  type Benchmark,
  type Target,
} from "./benchmark.js";
import { withDeployment, type Deployment } from "./deployment.js";
import { findPython, runPeer } from "./peer.js";
import { PRESSURE } from "./pressure-study.js";
import { simulatePressure } from "./simulate.js";

const ROWS = 1000;
const FOLDS = 5;
const CORES = os.availableParallelism();

interface Grid {
  name: string;
  estimator: string;
  params: Params;
  grid: Record<string, ParamValue[]>;
}

const SIZES = {
  max_depth: [2, 3, 4, 5, 6, 8, 10, 12],
  min_samples_leaf: [1, 2, 5, 10, 20],
};

/** Each has 40 candidates, and so 200 fits. */
const GRIDS: Grid[] = [
  {
    name: "ridge",
    estimator: "sklearn.linear_model.Ridge",
    params: {},
    grid: { alpha: Array.from({ length: 40 }, (_, at) => 0.5 + at) },
  },
  {
    name: "tree",
    estimator: "sklearn.tree.DecisionTreeRegressor",
    params: { random_state: 1 },
    grid: SIZES,
  },
  {
    name: "forest",
    estimator: "sklearn.ensemble.RandomForestRegressor",
    params: { random_state: 1, n_estimators: 20 },
    grid: SIZES,
  },
];

interface OurRun {
  first: number;
  again: number;
  best: number;
}

interface PeerRun extends OurRun {
  oneCore: number;
  version: string;
}

async function writeTable(folder: string, rows: number): Promise<string> {
  const columns = simulatePressure(rows);
  const lines = Array.from({ length: rows }, (_, row) =>
    [row % FOLDS, ...columns.map(({ values }) => values[row])].join(),
  );
  const header = ["fold", ...columns.map(({ name }) => name)].join();
  const file = path.join(folder, "table.csv");
  await writeFile(file, `${[header, ...lines].join("\n")}\n`);
  return file;
}

/** A new worker's first experiment, and its second. */
async function runOurs(
  deployment: Deployment,
  python: string,
  dataset: string,
  { name, estimator, params, grid }: Grid,
) {
  const file = path.join(deployment.folder, "trainers.json");
  await writeFile(
    file,
    JSON.stringify({ trainers: [{ name, estimator, python }] }),
  );
  const config: ExperimentRequest = {
    name,
    dataset,
    target: PRESSURE.target,
    cache: false,
    validation: { method: "column", column: "fold", testFraction: 0 },
    models: [{ type: "custom", trainer: name, params, grid }],
  };
  const worker = await deployment.startWorker(CORES, {
    GRIDFOLD_TRAINERS: file,
  });
  // This waits until the trainer has imported its libraries, as the peer's script has before it is timed.
  await deployment.client.post("/experiments/validate", config);
  const first = await deployment.run(config);
  const again = await deployment.run(config);
  await worker.stop();
  return {
    first: first.seconds,
    again: again.seconds,
    best: again.experiment.best?.mean ?? NaN,
  };
}

function report(name: string, ours: OurRun[], peer: PeerRun[]): Target[] {
  const of = <Key extends string>(runs: Record<Key, number>[], key: Key) =>
    runs.map((run) => run[key]);
  console.log(`200 fits of ${name}, scikit-learn ${peer[0].version}`);
  for (const key of ["first", "again"] as const) {
    console.log(
      `  ${key}: Gridfold ${describeSeconds(of(ours, key))}, GridSearchCV ${describeSeconds(of(peer, key))}`,
    );
  }
  console.log(
    `  GridSearchCV on one core: ${describeSeconds(of(peer, "oneCore"))}`,
  );
  const gap = Math.abs(ours[0].best / peer[0].best - 1);
  return [
    ...(["first", "again"] as const).map((key) =>
      speedTarget(`${name}, ${key}`, of(ours, key), of(peer, key), 1),
    ),
    {
      measure: `${name}, the best score`,
      measured: `differs by ${gap.toExponential(1)}`,
      wanted: "under 1e-9",
      met: gap < 1e-9,
    },
  ];
}

/** Small scikit-learn fits through an `estimator` trainer, against GridSearchCV on the same rows, folds and cores. */
export const trainers: Benchmark = ({ folder, scale, rounds }) =>
  withDeployment(folder, async (deployment) => {
    const { client } = deployment;
    const python = findPython("sklearn", "pandas", "pyarrow");
    const file = await writeTable(folder, Math.round(ROWS * scale));
    const { id } = await client.waitForDataset(
      (await client.uploadDataset({ files: [file] })).id,
    );
    const targets: Target[] = [];
    for (const each of GRIDS) {
      const { name, estimator, params, grid } = each;
      const args = [
        file,
        PRESSURE.target,
        estimator,
        JSON.stringify(params),
        JSON.stringify(grid),
        `${CORES}`,
      ];
      const ours: OurRun[] = [];
      const peer: PeerRun[] = [];
      for (let round = 0; round < rounds; round++) {
        ours.push(await runOurs(deployment, python, id, each));
        peer.push(await runPeer<PeerRun>(python, "sklearn_grid.py", args));
      }
      targets.push(...report(name, ours, peer));
    }
    return targets;
  });
