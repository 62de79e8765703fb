import { rm, writeFile } from "node:fs/promises";
import path from "node:path";
import type { ExperimentRequest } from "@gridfold/library";
import type { NumericColumn } from "@gridfold/spec";
import type { Deployment, Server } from "./deployment.js";
import { watchMemory } from "./memory.js";
import { simulatePressure } from "./simulate.js";

const WARM_UP_ROWS = 5000;
const DEPTHS = [5, 7, 9];
const SIZES = [20, 30, 40];

/** The grid of experiments/sea-level-pressure.yaml, with 255 bins and no cache. */
export const PRESSURE = {
  name: "pressure",
  target: "sea_level_pressure",
  missing: "drop",
  scaling: "minmax",
  cache: false,
  seed: 1,
  validation: { method: "kfold", folds: 3, testFraction: 0.3 },
  models: [
    { name: "ridge", type: "linear", grid: { regParam: [0.01, 0.1, 1] } },
    {
      type: "gbt",
      params: { maxBins: 255 },
      grid: { maxDepth: DEPTHS, maxIter: SIZES },
    },
    {
      type: "forest",
      params: { maxBins: 255 },
      grid: { maxDepth: DEPTHS, numTrees: SIZES },
    },
  ],
} as const satisfies Omit<ExperimentRequest, "dataset" | "models"> & {
  models: unknown;
};

function* csvOf(columns: NumericColumn[]): Iterable<string> {
  let text = `${columns.map(({ name }) => name).join()}\n`;
  for (let row = 0; row < columns[0].values.length; row++) {
    for (let at = 0; at < columns.length; at++) {
      text += `${columns[at].values[row]}${at + 1 < columns.length ? "," : "\n"}`;
    }
    if (text.length < 2 ** 16) continue;
    yield text;
    text = "";
  }
  yield text;
}

/** Imports the rows, and gives the study's config for them. */
export async function importPressure(
  { client, folder }: Deployment,
  columns: NumericColumn[],
): Promise<ExperimentRequest> {
  const file = path.join(folder, "pressure.csv");
  await writeFile(file, csvOf(columns));
  const { id, error } = await client.waitForDataset(
    (await client.uploadDataset({ files: [file] })).id,
  );
  if (error !== null) throw new Error(error);
  await rm(file);
  return { ...PRESSURE, models: [...PRESSURE.models], dataset: id };
}

/** Workers that have run before, so that their threads have started, but have never seen the study's rows. */
async function startIdleWorkers(
  deployment: Deployment,
  concurrencies: number[],
): Promise<Server[]> {
  const workers = await Promise.all(
    concurrencies.map((concurrency) => deployment.startWorker(concurrency)),
  );
  await deployment.run(
    await importPressure(deployment, simulatePressure(WARM_UP_ROWS)),
  );
  return workers;
}

/** On new workers, which must fetch and load the rows. */
export async function runAnew(
  deployment: Deployment,
  config: ExperimentRequest,
  ...concurrencies: number[]
) {
  const workers = await startIdleWorkers(deployment, concurrencies);
  const peakOf = watchMemory(workers.map(({ pid }) => pid));
  const run = await deployment.run(config);
  const bytes = peakOf();
  for (const worker of workers) await worker.stop();
  return { ...run, bytes };
}

export type Run = Awaited<ReturnType<typeof runAnew>>;
