import type { ExperimentRequest } from "@gridfold/library";
import { counted, type Shape } from "@gridfold/spec";
import {
  describeSeconds,
  median,
  speedTarget,
  type Benchmark,
} from "./benchmark.js";
import { query, withDeployment, type Deployment } from "./deployment.js";
import { simulateFleet, type MeasuredTask } from "./fleet-model.js";

import { importPressure, runAnew, type Run } from "./pressure-study.js";
import { simulatePressure } from "./simulate.js";

const FULL_ROWS = 18_500_000;
const FLEETS = [2, 4, 8, 16, 32, 64, 128, 256];
const GB = 1e9;

/** A task's time includes its parts', so that it can be split anew for another fleet. */
function readTasks({ databaseUrl }: Deployment, id: string) {
  const sql = `
    SELECT kind, label, priority, t.cost + coalesce(p.cost, 0) AS cost,
           (t.duration_ms + coalesce(p.ms, 0)) / 1000 AS seconds, (
      SELECT json_agg(json_build_object('index', index, 'entry', entry, 'type', type, 'params', params))
      FROM candidates WHERE experiment_id = $1 AND index = ANY(t.candidates)) AS candidates
    FROM tasks t, LATERAL (SELECT sum(cost) AS cost, sum(duration_ms) AS ms FROM tasks WHERE parent_id = t.id) p
    WHERE experiment_id = $1 AND kind <> 'part' ORDER BY priority`;
  return query<MeasuredTask & { label: string }>(databaseUrl, sql, [id]);
}

async function printFleets(
  deployment: Deployment,
  config: ExperimentRequest,
  id: string,
): Promise<void> {
  // A stump's task is all binning, and the rest of its experiment is all loading.
  const stump = {
    type: "tree" as const,
    params: { maxDepth: 0, maxBins: 255 },
  };
  const probe = await runAnew(
    deployment,
    { ...config, validation: { method: "holdout" }, models: [stump] },
    1,
  );
  const probed = await readTasks(deployment, probe.experiment.id);
  const [{ shape, bytes }] = await query<{ shape: Shape; bytes: number }>(
    deployment.databaseUrl,
    "SELECT plan -> 'shape' AS shape, bytes::float8 FROM experiments e JOIN datasets d ON d.id = dataset_id WHERE e.id = $1",
    [id],
  );
  const setting = {
    shape,
    binningSeconds: probed[0].seconds,
    loadSeconds: probed.reduce(
      (left, { seconds }) => left - seconds,
      probe.seconds,
    ),
  };

  const tasks = await readTasks(deployment, id);
  for (const { label, seconds } of tasks) {
    console.log(`    ${seconds.toFixed(1).padStart(5)} s  ${label}`);
  }
  console.log(
    `    ${setting.loadSeconds.toFixed(1).padStart(5)} s  to plan, and to fetch and load ${Math.round(bytes / 1e6)} MB`,
  );
  console.log("  Simulated from those times, for workers of one thread:");
  for (const workers of FLEETS) {
    const {
      seconds,
      tasks: count,
      workersUsed,
    } = simulateFleet(tasks, workers, setting);
    const fetched = ((workersUsed * bytes) / GB).toFixed(1);
    console.log(
      `    ${String(workers).padStart(3)} workers: ${seconds.toFixed(0)} s, ${count} tasks, ${fetched} GB read from Postgres`,
    );
  }
}

/** The study at its full size, and at a tenth of it. */
export const fullSize: Benchmark = ({ folder, scale, rounds }) =>
  withDeployment(folder, async (deployment) => {
    const sizes = [];
    for (const rows of [FULL_ROWS / 10, FULL_ROWS].map((each) =>
      Math.round(each * scale),
    )) {
      const config = await importPressure(deployment, simulatePressure(rows));
      const runs = [];
      for (let round = 0; round < rounds; round++) {
        runs.push(await runAnew(deployment, config, 2));
      }
      const times = runs.map(({ seconds }) => seconds);
      const bytes = Math.max(...runs.map((run) => run.bytes));
      console.log(
        `The pressure study on ${counted(rows, "simulated row")}, one worker with two threads`,
      );
      console.log(
        `  ${describeSeconds(times)}, at most ${(bytes / GB).toFixed(2)} GB`,
      );
      sizes.push({
        seconds: median(times),
        bytes,
        config,
        id: runs[0].experiment.id,
      });
    }
    const [tenth, full] = sizes;
    await printFleets(deployment, full.config, full.id);

    const atMost = (
      measure: string,
      value: number,
      most: number,
      unit: string,
    ) => ({
      measure,
      measured: `${value.toPrecision(3)} ${unit}`,
      wanted: `at most ${most}`,
      met: value > 0 && value <= most,
    });
    return [
      atMost("Time at full size", full.seconds, 300, "s"),
      atMost("The worker's memory at full size", full.bytes / GB, 4, "GB"),
      atMost(
        "Time for ten times the rows",
        full.seconds / tenth.seconds,
        12,
        "times",
      ),
      atMost(
        "Memory for ten times the rows",
        full.bytes / tenth.bytes,
        10,
        "times",
      ),
    ];
  });

export const twoWorkers: Benchmark = ({ folder, scale, rounds }) =>
  withDeployment(folder, async (deployment) => {
    const rows = Math.round(2_000_000 * scale);
    const config = await importPressure(deployment, simulatePressure(rows));
    const [one, two]: Run[][] = [[], []];
    for (let round = 0; round < rounds; round++) {
      one.push(await runAnew(deployment, config, 1));
      two.push(await runAnew(deployment, config, 1, 1));
    }
    console.log(
      `The pressure study on ${counted(rows, "simulated row")}, on workers of one thread`,
    );
    const secondsOf = (runs: Run[]) => runs.map(({ seconds }) => seconds);
    for (const [name, runs] of [
      ["One", one],
      ["Two", two],
    ] as const) {
      const computed = [];
      for (const { experiment } of runs) {
        const tasks = await readTasks(deployment, experiment.id);
        computed.push(tasks.reduce((sum, { seconds }) => sum + seconds, 0));
      }
      console.log(
        `  ${name}: ${describeSeconds(secondsOf(runs))}; all threads computed for ${describeSeconds(computed)}`,
      );
    }
    return [
      speedTarget(
        "Two workers against one",
        secondsOf(two),
        secondsOf(one),
        1.8,
      ),
    ];
  });
