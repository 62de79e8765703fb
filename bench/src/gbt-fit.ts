import path from "node:path";
import { counted, parseConfig } from "@gridfold/spec";
import {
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
  holdOutFifth,
  secondsOf,
  SETTINGS,
  writeForPeer,
  type Fit,
  type Holdout,
  type PeerFit,
} from "./holdout.js";
import { findPython } from "./peer.js";
import { openStudy } from "./real-study.js";
import { simulatePressure, widen } from "./simulate.js";

const PARAMS = { maxDepth: 9, maxIter: 40, maxBins: 255, stepSize: 0.1 };

/** Both sides are timed from columns in memory to a fitted model, so binning counts. */
async function compare(
  what: string,
  holdout: Holdout,
  least: number,
  { folder, rounds }: Options,
): Promise<Target> {
  const file = path.join(folder, "columns.f64");
  const peer = {
    python: findPython("xgboost"),
    script: "xgboost_fit.py",
    file,
  };
  await writeForPeer(holdout, file, { filled: true });
  const ours: Fit[] = [];
  const shrunk: Fit[] = [];
  const theirs: PeerFit[] = [];
  for (let round = 0; round < rounds; round++) {
    ours.push(fitOurs(holdout, "gbt", { ...PARAMS, firstTree: "full" }));
    shrunk.push(fitOurs(holdout, "gbt", { ...PARAMS, firstTree: "shrunk" }));
    theirs.push(await fitPeer(holdout, peer, JSON.stringify(PARAMS)));
  }

  console.log(
    `40 trees of depth 9 with 255 bins on one thread, ${counted(holdout.train.length, "row")} of ${what}`,
  );
  console.log(`  Gridfold: ${describeFits(holdout, ours)}`);
  console.log(`  With firstTree: shrunk: ${describeFits(holdout, shrunk)}`);
  console.log(
    `  XGBoost ${theirs[0].version} hist, rate 0.2: ${describeFits(holdout, theirs)}`,
  );
  return speedTarget(
    `GBT fit on ${what}`,
    secondsOf(ours),
    secondsOf(theirs),
    least,
  );
}

export const gbtFit: Benchmark = async (options) => {
  const rows = (count: number) =>
    simulatePressure(Math.round(count * options.scale));
  const housing = parseConfig({
    name: "housing",
    dataset: "tabular/housing.csv",
    target: "median_house_value",
    ...SETTINGS,
    models: [{ type: "gbt" }],
  });
  const { table, design } = (await openStudy(housing, options.folder)).study;
  return [
    await compare(
      "9 simulated features",
      holdOutColumns(rows(2_500_000)),
      2,
      options,
    ),
    await compare(
      "100 simulated features",
      holdOutColumns(widen(rows(250_000), 100)),
      1,
      options,
    ),
    await compare("housing.csv", holdOutFifth(table, design), 1, options),
  ];
};
