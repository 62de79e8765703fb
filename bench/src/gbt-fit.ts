import { writeFile } from "node:fs/promises";
import path from "node:path";
import {
  fitModel,
  measure,
  modelType,
  Study,
  TrainingSet,
} from "@gridfold/learn";
import { counted } from "@gridfold/spec";
import { describeSeconds, speedTarget, type Benchmark } from "./benchmark.js";
import { findPython, runPeer } from "./peer.js";
import { simulatePressure } from "./simulate.js";

const PARAMS = { maxDepth: 9, maxIter: 40, maxBins: 255, stepSize: 0.1 };

interface Fit {
  seconds: number;
  rmse: number;
}

type PeerFit = Fit & { version: string };

/** Both sides are timed from columns in memory to a fitted model, so binning counts. */
export const gbtFit: Benchmark = async ({ folder, scale, rounds }) => {
  const python = findPython("xgboost");
  const trainRows = Math.round(2_000_000 * scale);
  const rowCount = Math.round(trainRows * 1.25);
  const columns = simulatePressure(rowCount);
  const features = columns.slice(0, -1);
  const isHeldOut = Float64Array.from({ length: rowCount }, (_, row) =>
    row < trainRows ? 0 : 1,
  );
  const study = new Study(
    {
      rowCount,
      columns: [
        ...columns,
        { name: "held_out", type: "number", values: isHeldOut },
      ],
    },
    {
      target: "sea_level_pressure",
      features,
      foldColumn: "held_out",
      position: null,
      selection: { derived: [], where: [], required: [] },
    },
    {
      seed: 1,
      scaling: "none",
      validation: { method: "column", testFraction: 0 },
    },
  );
  const { train, scored } = study.partition.layout.folds[1];
  const file = path.join(folder, "columns.f64");
  await writeFile(
    file,
    columns.map(({ values }) => new Uint8Array(values.buffer)),
  );

  const fitOurs = (): Fit => {
    const started = performance.now();
    const training = new TrainingSet(study, train, { kept: true });
    const model = fitModel(training, {
      index: 0,
      entry: 0,
      type: "gbt",
      params: PARAMS,
    });
    const seconds = (performance.now() - started) / 1000;
    const { inputs, targets } = training.read(study.partition.rowsOf(scored));
    const { rmse } = measure(
      targets,
      modelType("gbt").predict(model.state, inputs),
    );
    return { seconds, rmse: rmse ?? NaN };
  };

  const fitTheirs = (firstRate: number) =>
    runPeer<PeerFit>(python, "xgboost_fit.py", [
      file,
      String(rowCount),
      String(trainRows),
      JSON.stringify({ ...PARAMS, firstRate }),
    ]);

  // The peer fits the same model, whose first tree has weight 1. XGBoost's habit of one rate for
  // all trees is another model, and is shown beside it.
  const ours: Fit[] = [];
  const theirs: PeerFit[] = [];
  for (let round = 0; round < rounds; round++) {
    ours.push(fitOurs());
    theirs.push(await fitTheirs(1));
  }
  const constantRate = await fitTheirs(2 * PARAMS.stepSize);

  const secondsOf = (fits: Fit[]) => fits.map((fit) => fit.seconds);
  const describe = (fits: Fit[]) =>
    `${describeSeconds(secondsOf(fits))}, held-out RMSE ${fits[0].rmse.toFixed(4)}`;
  console.log(
    `40 trees of depth 9, ${counted(trainRows, "simulated row")} x 9, 255 bins, one thread`,
  );
  console.log(`  Gridfold: ${describe(ours)}`);
  console.log(
    `  XGBoost ${theirs[0].version} hist, same model: ${describe(theirs)}`,
  );
  console.log(
    `  XGBoost with rate 0.2 for the first tree too: ${describe([constantRate])}`,
  );
  const excess = 100 * (ours[0].rmse / theirs[0].rmse - 1);
  return [
    speedTarget(
      "GBT fit against XGBoost hist",
      secondsOf(ours),
      secondsOf(theirs),
      1.5,
    ),
    {
      measure: "GBT RMSE against XGBoost hist",
      measured: `${excess.toFixed(2)}%`,
      wanted: "within 1%",
      met: Math.abs(excess) <= 1,
    },
  ];
};
