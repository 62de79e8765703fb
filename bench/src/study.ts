import { writeFile } from "node:fs/promises";
import path from "node:path";
import { Study } from "@gridfold/learn";
import {
  counted,
  type ExperimentView,
  type NumericColumn,
} from "@gridfold/spec";
import { describeSeconds, speedTarget, type Benchmark } from "./benchmark.js";
import { withDeployment } from "./deployment.js";
import { findPython, runPeer } from "./peer.js";
import {
  importPressure,
  PRESSURE,
  runAnew,
  type Run,
} from "./pressure-study.js";
import { simulatePressure } from "./simulate.js";

interface PeerRun {
  seconds: number;
  /** Each family's best mean over the folds. */
  rmse: Record<string, number>;
  versions: string;
}

/** The columns, and then each row's block as Gridfold deals them: 0 to test, and else its fold. */
async function writeRows(
  file: string,
  columns: NumericColumn[],
): Promise<void> {
  const rowCount = columns[0].values.length;
  const selection = { derived: [], where: [], required: [] };
  const design = {
    target: PRESSURE.target,
    features: [],
    foldColumn: null,
    position: null,
    selection,
  };
  const { partition } = new Study({ rowCount, columns }, design, {
    ...PRESSURE,
    models: [],
  });
  const blocks = new Float64Array(rowCount);
  for (const block of [1, 2, 3]) {
    for (const row of partition.rowsOf([block])) blocks[row] = block;
  }
  await writeFile(
    file,
    [...columns.map(({ values }) => values), blocks].map(
      ({ buffer }) => new Uint8Array(buffer),
    ),
  );
}

function compareErrors({ winners }: ExperimentView, peers: PeerRun[]) {
  return winners.map(({ model, cv }) => {
    const theirs = Math.min(...peers.map(({ rmse }) => rmse[model]));
    const excess = 100 * (cv.mean / theirs - 1);
    return {
      measure: `Best ${model} RMSE against the better peer`,
      measured: `${cv.mean.toFixed(4)} against ${theirs.toFixed(4)}, ${excess.toFixed(2)}%`,
      wanted: "at most 1% worse",
      met: excess <= 1,
    };
  });
}

/** The boosting that the peers do. */
const WITH_SHRUNK_FIRST_TREE = PRESSURE.models.map((model) =>
  model.type === "gbt"
    ? { ...model, params: { ...model.params, firstTree: "shrunk" } }
    : model,
);

/** The whole pressure study. Each of our runs has a new worker, which must fetch and load the rows. */
export function study(size: number): Benchmark {
  return async ({ folder, scale, rounds }) => {
    const python = findPython("xgboost");
    const rows = Math.round(size * scale);
    const columns = simulatePressure(rows);
    const file = path.join(folder, "rows.f64");
    await writeRows(file, columns);
    const runs: Record<"grid" | "expert", PeerRun[]> = { grid: [], expert: [] };
    const ours = await withDeployment(folder, async (deployment) => {
      const config = await importPressure(deployment, columns);
      const done: Record<"full" | "shrunk", Run[]> = { full: [], shrunk: [] };
      for (let round = 0; round < rounds; round++) {
        done.full.push(await runAnew(deployment, config, 2));
        done.shrunk.push(
          await runAnew(
            deployment,
            { ...config, models: WITH_SHRUNK_FIRST_TREE },
            2,
          ),
        );
        for (const way of ["grid", "expert"] as const) {
          runs[way].push(
            await runPeer<PeerRun>(python, "xgboost_study.py", [
              way,
              file,
              String(rows),
            ]),
          );
        }
      }
      return done;
    });

    const secondsOf = (list: { seconds: number }[]) =>
      list.map(({ seconds }) => seconds);
    console.log(
      `The pressure study on ${counted(rows, "simulated row")}, two cores; ${runs.grid[0].versions}`,
    );
    const peers = [runs.grid[0], runs.expert[0]];
    console.log(`  Gridfold: ${describeSeconds(secondsOf(ours.full))}`);
    for (const { measure, measured } of compareErrors(
      ours.full[0].experiment,
      peers,
    )) {
      console.log(`    ${measure}: ${measured}`);
    }
    console.log(
      `  Gridfold with firstTree: shrunk: ${describeSeconds(secondsOf(ours.shrunk))}`,
    );
    console.log(`  GridSearchCV: ${describeSeconds(secondsOf(runs.grid))}`);
    console.log(
      `  XGBoost by an expert: ${describeSeconds(secondsOf(runs.expert))}`,
    );
    return [
      speedTarget(
        "Against GridSearchCV",
        secondsOf(ours.full),
        secondsOf(runs.grid),
        7,
      ),
      speedTarget(
        "Against the expert",
        secondsOf(ours.full),
        secondsOf(runs.expert),
        3,
      ),
      ...compareErrors(ours.shrunk[0].experiment, peers).map((target) => ({
        ...target,
        measure: `${target.measure}, with firstTree: shrunk`,
      })),
    ];
  };
}
