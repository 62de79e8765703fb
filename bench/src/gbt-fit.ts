import { writeFile } from "node:fs/promises";
import path from "node:path";
import {
  fitModel,
  measure,
  modelType,
  Study,
  TrainingSet,
  type StudySettings,
} from "@gridfold/learn";
import { counted, parseConfig, type NumericColumn } from "@gridfold/spec";
import {
  describeSeconds,
  speedTarget,
  type Benchmark,
  type Options,
  type Target,
} from "./benchmark.js";
import { findPython, runPeer } from "./peer.js";
import { openStudy } from "./real-study.js";
import { simulatePressure, widen } from "./simulate.js";

const PARAMS = { maxDepth: 9, maxIter: 40, maxBins: 255, stepSize: 0.1 };
const SETTINGS: StudySettings = {
  seed: 1,
  scaling: "none",
  validation: { method: "holdout", validationFraction: 0.2, testFraction: 0 },
};

interface Fit {
  seconds: number;
  rmse: number;
}

/** The last column is the target. Each fit gets a new study, so that nothing is remembered from the one before. */
function simulatedStudy(columns: NumericColumn[]): () => Study {
  const design = {
    target: columns[columns.length - 1].name,
    features: columns.slice(0, -1),
    foldColumn: null,
    position: null,
    selection: { derived: [], where: [], required: [] },
  };
  return () =>
    new Study(
      { rowCount: columns[0].values.length, columns },
      design,
      SETTINGS,
    );
}

function fitOurs(study: Study, firstTree: "full" | "shrunk"): Fit {
  const [{ train, scored }] = study.partition.layout.folds;
  const started = performance.now();
  const training = new TrainingSet(study, train, { kept: true });
  const model = fitModel(training, {
    index: 0,
    entry: 0,
    type: "gbt",
    params: { ...PARAMS, firstTree },
  });
  const seconds = (performance.now() - started) / 1000;
  const { inputs, targets } = training.read(study.partition.rowsOf(scored));
  return {
    seconds,
    rmse:
      measure(
        {
          problem: study.problem,
          actual: targets,
          predicted: modelType("gbt").predict(model.state, inputs),
        },
        ["rmse"],
      ).rmse ?? NaN,
  };
}

/** Column by column, with gaps filled and categories numbered: the training rows, and then the held-out ones. */
async function writeForPeer(
  study: Study,
  file: string,
): Promise<[rows: number, trainRows: number]> {
  const [{ train, scored }] = study.partition.layout.folds;
  const training = new TrainingSet(study, train, { kept: true });
  const sets = [training, training.read(study.partition.rowsOf(scored))];
  const features = training.encodings.flatMap((_, feature) =>
    sets.map(({ inputs }) => {
      const values = new Float64Array(inputs.rowCount);
      inputs.read(feature, 0, values);
      return values;
    }),
  );
  await writeFile(
    file,
    [...features, ...sets.map(({ targets }) => targets)].map(
      ({ buffer }) => new Uint8Array(buffer),
    ),
  );
  return [
    sets[0].targets.length + sets[1].targets.length,
    sets[0].targets.length,
  ];
}

/** Both sides are timed from columns in memory to a fitted model, so binning counts. */
async function compare(
  what: string,
  newStudy: () => Study,
  least: number,
  { folder, rounds }: Options,
): Promise<Target> {
  const python = findPython("xgboost");
  const file = path.join(folder, "columns.f64");
  const [rows, trainRows] = await writeForPeer(newStudy(), file);
  const ours: Fit[] = [];
  const shrunk: Fit[] = [];
  const theirs: (Fit & { version: string })[] = [];
  for (let round = 0; round < rounds; round++) {
    ours.push(fitOurs(newStudy(), "full"));
    shrunk.push(fitOurs(newStudy(), "shrunk"));
    theirs.push(
      await runPeer(python, "xgboost_fit.py", [
        file,
        String(rows),
        String(trainRows),
        JSON.stringify(PARAMS),
      ]),
    );
  }

  const secondsOf = (fits: Fit[]) => fits.map((fit) => fit.seconds);
  const describe = (fits: Fit[]) =>
    `${describeSeconds(secondsOf(fits))}, held-out RMSE ${fits[0].rmse.toPrecision(5)}`;
  console.log(
    `40 trees of depth 9 with 255 bins on one thread, ${counted(trainRows, "row")} of ${what}`,
  );
  console.log(`  Gridfold: ${describe(ours)}`);
  console.log(`  With firstTree: shrunk: ${describe(shrunk)}`);
  console.log(
    `  XGBoost ${theirs[0].version} hist, rate 0.2: ${describe(theirs)}`,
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
      simulatedStudy(rows(2_500_000)),
      2,
      options,
    ),
    await compare(
      "100 simulated features",
      simulatedStudy(widen(rows(250_000), 100)),
      1,
      options,
    ),
    await compare(
      "housing.csv",
      () => new Study(table, design, SETTINGS),
      1,
      options,
    ),
  ];
};
