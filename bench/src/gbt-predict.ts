import { writeFile } from "node:fs/promises";
import path from "node:path";
import { fitModel, saveModel, Study, TrainingSet } from "@gridfold/learn";
import { Model } from "@gridfold/library";
import { counted, type NumericColumn } from "@gridfold/spec";
import {
  describeSeconds,
  median,
  speedTarget,
  timed,
  type Benchmark,
} from "./benchmark.js";
import { findPython, runPeer } from "./peer.js";
import { simulatePressure } from "./simulate.js";

const PARAMS = { maxDepth: 9, maxIter: 40, maxBins: 255, stepSize: 0.1 };

interface PeerRun {
  ways: Record<string, number>;
  version: string;
}

function train(all: NumericColumn[], rowCount: number): Model {
  const columns = all.map((column) => ({
    ...column,
    values: column.values.subarray(0, rowCount),
  }));
  const selection = { derived: [], where: [], required: [] };
  const study = new Study(
    { rowCount, columns },
    {
      target: "sea_level_pressure",
      features: columns.slice(0, -1),
      foldColumn: null,
      position: null,
      selection,
    },
    {
      seed: 1,
      scaling: "none",
      validation: { method: "kfold", folds: 2, testFraction: 0 },
    },
  );
  const training = new TrainingSet(study, study.partition.layout.final.train, {
    kept: true,
  });
  return new Model(
    saveModel(
      fitModel(training, { index: 0, entry: 0, type: "gbt", params: PARAMS }),
    ),
  );
}

/** The library is timed from raw columns in memory to predictions, so checking and binning count. */
export const gbtPredict: Benchmark = async ({ folder, scale, rounds }) => {
  const python = findPython("xgboost");
  const rowCount = Math.round(2_000_000 * scale);
  const trainRows = Math.min(rowCount, 500_000);
  const columns = simulatePressure(rowCount);
  const file = path.join(folder, "columns.f64");
  await writeFile(
    file,
    columns.map(({ values }) => new Uint8Array(values.buffer)),
  );
  const model = train(columns, trainRows);
  const given = Object.fromEntries(
    columns.map(({ name, values }) => [name, values]),
  );

  const ours: number[] = [];
  const runs: PeerRun[] = [];
  for (let round = 0; round < rounds; round++) {
    ours.push(await timed(() => model.predictColumns(given)));
    runs.push(
      await runPeer<PeerRun>(python, "xgboost_predict.py", [
        file,
        String(rowCount),
        String(trainRows),
        JSON.stringify(PARAMS),
      ]),
    );
  }

  const describe = (seconds: number[]) =>
    `${describeSeconds(seconds)}, ${counted(Math.round(rowCount / median(seconds)), "row")} a second`;
  console.log(
    `Predicting with 40 trees of depth 9, ${counted(rowCount, "simulated row")} x 9, one thread`,
  );
  console.log(`  Gridfold: ${describe(ours)}`);
  for (const way of Object.keys(runs[0].ways)) {
    console.log(
      `  XGBoost ${runs[0].version} ${way}: ${describe(runs.map(({ ways }) => ways[way]))}`,
    );
  }
  const fastest = runs.map(({ ways }) => Math.min(...Object.values(ways)));
  return [
    speedTarget("GBT predict against XGBoost's fastest", ours, fastest, 1),
  ];
};
