import path from "node:path";
import { counted, type NumericColumn } from "@gridfold/spec";
import {
  median,
  speedTarget,
  type Benchmark,
  type Options,
  type Target,
} from "./benchmark.js";
import {
  describeFits,
  fitOurs,
  fitPeer,
  holdOutColumns,
  secondsOf,
  writeForPeer,
  type Fit,
  type Holdout,
  type PeerFit,
} from "./holdout.js";
import { findPython } from "./peer.js";
import { simulatePressure, widen } from "./simulate.js";

const PARAMS = {
  learningRate: 0.1,
  growPolicy: "lossguide",
  numLeaves: 63,
  maxDepth: 30,
  minChildSamples: 20,
  regLambda: 1,
  subsample: 0.7,
  colsampleBytree: 1,
  colsampleBynode: 1,
  maxBin: 255,
  earlyStopping: false,
};

/** `least` is how many times as fast as the faster peer Gridfold must be. */
const CASES = [
  { rows: 20_000, features: 9, trees: 100, least: 2 },
  { rows: 200_000, features: 9, trees: 100, least: 2 },
  { rows: 200_000, features: 30, trees: 100, least: 2 },
  { rows: 2_000_000, features: 9, trees: 100, least: 2 },
  { rows: 20_000, features: 500, trees: 40, least: 1 },
];

const PEERS = ["XGBoost", "LightGBM"];
const WARM_UP_ROWS = 2000;
/** In hPa. About half of the simulated rows are above it. */
const MIDDLE_PRESSURE = 1014;

/** The same features, to predict the pressure and to predict whether it is high. */
function tasksOf(columns: NumericColumn[]): [string, Holdout][] {
  const pressure = columns[columns.length - 1];
  const values = pressure.values.map((each) => Number(each > MIDDLE_PRESSURE));
  const labelled = [...columns.slice(0, -1), { ...pressure, values }];
  return [
    ["regression", holdOutColumns(columns)],
    ["two classes", holdOutColumns(labelled, [0, 1])],
  ];
}

async function compare(
  what: string,
  holdout: Holdout,
  { trees, least }: (typeof CASES)[number],
  { folder, rounds, python }: Options & { python: string },
): Promise<Target> {
  const params = { ...PARAMS, nEstimators: trees };
  const file = path.join(folder, "columns.f64");
  const peer = { python, script: "boost_fit.py", file };
  await writeForPeer(holdout, file);
  const ours: Fit[] = [];
  const theirs = PEERS.map((): PeerFit[] => []);
  for (let round = 0; round < rounds; round++) {
    ours.push(fitOurs(holdout, "boost", params));
    for (const [at, name] of PEERS.entries()) {
      theirs[at].push(
        await fitPeer(holdout, peer, name, JSON.stringify(params)),
      );
    }
  }

  console.log(`${trees} trees of ${PARAMS.numLeaves} leaves, ${what}`);
  console.log(`  Gridfold: ${describeFits(holdout, ours)}`);
  theirs.forEach((fits, at) => {
    console.log(
      `  ${PEERS[at]} ${fits[0].version}: ${describeFits(holdout, fits)}`,
    );
  });
  const [faster] = theirs.map(secondsOf).sort((a, b) => median(a) - median(b));
  return speedTarget(`boost, ${what}`, secondsOf(ours), faster, least);
}

/** One thread each, from columns in memory to a fitted model, so binning counts. */
export const boostFit: Benchmark = async (options) => {
  const python = findPython("xgboost", "lightgbm");
  // Loading code is not timed on either side: the peers also make a tiny fit first.
  for (const [, holdout] of tasksOf(simulatePressure(WARM_UP_ROWS))) {
    fitOurs(holdout, "boost", { ...PARAMS, nEstimators: 100 });
  }
  const targets: Target[] = [];
  for (const each of CASES) {
    // A fifth is held out.
    const rows = Math.round(1.25 * each.rows * options.scale);
    const columns = widen(simulatePressure(rows), each.features);
    for (const [task, holdout] of tasksOf(columns)) {
      const what = `${task} on ${counted(holdout.train.length, "simulated row")} × ${each.features}`;
      targets.push(await compare(what, holdout, each, { ...options, python }));
    }
  }
  return targets;
};
