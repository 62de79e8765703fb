import { writeFile } from "node:fs/promises";
import path from "node:path";
import { importFiles, loadTable } from "@gridfold/datasets";
import {
  expandGrids,
  scoreFold,
  type FoldScore,
  type Study,
} from "@gridfold/learn";
import {
  describeSeconds,
  speedTarget,
  timed,
  type Benchmark,
} from "./benchmark.js";
import { findPython, runPeer } from "./peer.js";
import { STATION_COLUMNS, stationStudy } from "./station-study.js";

const GRID = {
  hDistanceKm: [35, 70.7, 100, 140, 280],
  hDays: [5, 7.07, 10, 14, 20],
  hHours: [1.4, 2, 2.83, 4],
};

/** NumPy takes the same time for any widths, so it is timed on these and scaled to the grid. */
const SAMPLED = [0, 57, 99];

async function loadStudy(data: string, folder: string): Promise<Study> {
  const source = (name: string) => ({
    path: path.join(data, "smhi/ml", name),
    name,
  });
  const outputPath = path.join(folder, "readings.parquet");
  const contents = await importFiles({
    files: [source("temps50k.csv")],
    stations: source("stations.csv"),
    options: {},
    outputPath,
    scratchDir: folder,
  });
  const selection = { derived: [], where: [], required: STATION_COLUMNS };
  return stationStudy(
    await loadTable(
      { path: outputPath, ...contents },
      selection,
      STATION_COLUMNS,
    ),
  );
}

/** The numeric columns, and then the fold of each row. */
async function writeForPeer(study: Study, folder: string): Promise<string> {
  const { folds } = study.partition.layout;
  const foldOfRow = new Float64Array(study.table.rowCount);
  folds.forEach(({ scored }, fold) =>
    study.partition.rowsOf(scored).forEach((row) => (foldOfRow[row] = fold)),
  );
  const columns = study.table.columns.flatMap((column) =>
    column.type === "text" ? [] : [column.values],
  );
  const file = path.join(folder, "columns.f64");
  await writeFile(
    file,
    [...columns, foldOfRow].map((values) => Buffer.from(values.buffer)),
  );
  return file;
}

export const kernelGrid: Benchmark = async ({ folder, rounds }) => {
  const data = process.env.GRIDFOLD_TEST_DATA;
  if (!data) {
    console.log(
      "Skipped the kernel grid: it needs smhi/ml/temps50k.csv under GRIDFOLD_TEST_DATA.",
    );
    return [];
  }
  const python = findPython("numpy");
  const study = await loadStudy(data, folder);
  const candidates = expandGrids([
    { name: "product", type: "kernel", params: {}, grid: GRID },
  ]);
  const { folds } = study.partition.layout;
  const file = await writeForPeer(study, folder);

  let scores: FoldScore[] = [];
  const ours: number[] = [];
  const theirs: { seconds: number; rmse: number[][]; version: string }[] = [];
  for (let round = 0; round < rounds; round++) {
    ours.push(
      await timed(
        () =>
          (scores = folds.flatMap((_, fold) =>
            scoreFold(study, candidates, fold),
          )),
      ),
    );
    const sample = JSON.stringify(
      SAMPLED.map((index) => candidates[index].params),
    );
    theirs.push(await runPeer(python, "numpy_kernel.py", [file, sample]));
  }

  const scaled = theirs.map(
    ({ seconds }) => (seconds * candidates.length) / SAMPLED.length,
  );
  const gaps = scores
    .filter(({ candidate }) => SAMPLED.includes(candidate))
    .map(({ candidate, fold, metrics }) =>
      Math.abs(
        (metrics.rmse ?? NaN) -
          theirs[0].rmse[SAMPLED.indexOf(candidate)][fold],
      ),
    );
  const gap = Math.max(...gaps);
  console.log(
    `${candidates.length} product kernels, 3 folds, 50,000 SMHI readings, one thread`,
  );
  console.log(`  Gridfold: ${describeSeconds(ours)}`);
  console.log(
    `  NumPy ${theirs[0].version}, scaled from ${SAMPLED.length} candidates: ${describeSeconds(scaled)}`,
  );
  return [
    speedTarget("Kernel grid against NumPy", ours, scaled, 50),
    {
      measure: "Largest difference in a fold's RMSE",
      measured: gap.toExponential(1),
      wanted: "under 1e-9",
      met: gap < 1e-9,
    },
  ];
};
