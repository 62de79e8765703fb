import type { ExperimentRequest } from "@gridfold/library";
import { counted } from "@gridfold/spec";

import {
  describeSeconds,
  median,
  speedTarget,
  type Benchmark,
} from "./benchmark.js";
import { query, withDeployment } from "./deployment.js";
import { findPython, runPeer } from "./peer.js";
import { importPressure, PRESSURE } from "./pressure-study.js";
import { simulatePressure } from "./simulate.js";

const TINY_ROWS = 200;
const PEER_TRIALS = 300;
const LATENCY_RUNS = 20;

/** Ridge candidates whose fits take microseconds, so that what is timed is all the rest. */
function tinyGrid(dataset: string, candidates: number): ExperimentRequest {
  const regParam = Array.from(
    { length: candidates },
    (_, index) => (index + 1) / candidates,
  );
  return {
    name: "tiny",
    dataset,
    target: PRESSURE.target,
    cache: false,
    models: [{ type: "linear", grid: { regParam } }],
  };
}

/** Each of our candidates is fitted and scored on 3 folds. The peer's objective does nothing. */
export const recording: Benchmark = ({ folder, scale, rounds }) =>
  withDeployment(folder, async (deployment) => {
    const python = findPython("optuna");
    const { dataset } = await importPressure(
      deployment,
      simulatePressure(TINY_ROWS),
    );
    await query(deployment.databaseUrl, "CREATE DATABASE optuna");
    const peerUrl = new URL("optuna", deployment.databaseUrl).href;
    await deployment.startWorker(2);
    await deployment.run(tinyGrid(dataset, 1000));
    const sizes = [1000, Math.round(50_000 * scale)];
    const [few, many, peer]: number[][] = [[], [], []];
    let version = "";
    for (let round = 0; round < rounds; round++) {
      few.push(
        (await deployment.run(tinyGrid(dataset, sizes[0]))).seconds / sizes[0],
      );
      many.push(
        (await deployment.run(tinyGrid(dataset, sizes[1]))).seconds / sizes[1],
      );
      const run = await runPeer<{ seconds: number; version: string }>(
        python,
        "optuna_record.py",
        [peerUrl, String(PEER_TRIALS)],
      );
      peer.push(run.seconds / PEER_TRIALS);
      version = run.version;
    }

    const describe = (each: number[]) =>
      `${Math.round(1 / median(each))} a second (${Math.round(1 / Math.max(...each))} to ${Math.round(1 / Math.min(...each))})`;
    console.log("Tiny candidates recorded in one Postgres");
    console.log(
      `  Gridfold, ${counted(sizes[0], "candidate")}: ${describe(few)}`,
    );
    console.log(
      `  Gridfold, ${counted(sizes[1], "candidate")}: ${describe(many)}`,
    );
    console.log(
      `  Optuna ${version}, ${PEER_TRIALS} trials: ${describe(peer)}`,
    );
    return [
      speedTarget("The small grid against Optuna", few, peer, 20),
      speedTarget("The large grid against Optuna", many, peer, 20),
      speedTarget(
        "The large grid against the small, for each candidate",
        many,
        few,
        1,
      ),
    ];
  });

/** Each run has a new seed, so that nothing but the loaded rows is left from the one before. */
export const latency: Benchmark = ({ folder }) =>
  withDeployment(folder, async (deployment) => {
    const { dataset } = await importPressure(
      deployment,
      simulatePressure(TINY_ROWS),
    );
    await deployment.startWorker(2);
    const models: ExperimentRequest["models"] = [
      { type: "linear", grid: { regParam: [0, 0.1, 1] } },
      { type: "tree", grid: { maxDepth: [2, 4] } },
    ];
    const seconds: number[] = [];
    for (let seed = 0; seed <= LATENCY_RUNS; seed++) {
      seconds.push(
        (await deployment.run({ ...tinyGrid(dataset, 1), seed, models }))
          .seconds,
      );
    }
    const [first, ...later] = seconds;
    console.log(
      `5 candidates of two types on ${TINY_ROWS} simulated rows, from submission to the verdict`,
    );
    console.log(`  The stack's first experiment: ${first.toFixed(2)} s`);
    console.log(`  The next ${LATENCY_RUNS}: ${describeSeconds(later)}`);
    const ms = 1000 * median(later);
    return [
      {
        measure: "A tiny experiment on an idle stack",
        measured: `${Math.round(ms)} ms`,
        wanted: "300 ms",
        met: ms <= 300,
      },
    ];
  });
