import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { chmod, readFile, stat, writeFile } from "node:fs/promises";
import path from "node:path";
import { promisify } from "node:util";
import { counted, type DatasetView } from "@gridfold/spec";
import {
  describeSeconds,
  speedTarget,
  timed,
  type Benchmark,
} from "./benchmark.js";
import { GRIDFOLD } from "./deployment.js";
import { watchMemory } from "./memory.js";
import { findPython, runPeer } from "./peer.js";
import { simulateReadings, simulateStations } from "./simulate.js";

function* readingLines(rows: number): Iterable<string> {
  const stamps = new Map<number, string>();
  let text = "";
  for (const { station, time, temperature } of simulateReadings(rows)) {
    const stamp =
      stamps.get(time) ??
      new Date(time).toISOString().slice(0, 19).replace("T", ";");
    stamps.set(time, stamp);
    text += `${station.number};${stamp};${temperature.toFixed(1)};G\n`;
    if (text.length > 2 ** 20) {
      yield text;
      text = "";
    }
  }
  yield text;
}

/** In SMHI's layout, with no header. */
async function writeFiles(folder: string, rows: number) {
  const [readings, stations] = [
    path.join(folder, "readings.csv"),
    path.join(folder, "stations.csv"),
  ];
  const stationLines = simulateStations().map(
    ({ number, latitude, longitude }) =>
      `${number};Simulated ${number};2.0;${latitude};${longitude};1950-01-01 00:00:00;2015-12-31 23:59:59;100.0\n`,
  );
  await writeFile(stations, stationLines.join(""));
  await writeFile(readings, readingLines(rows));
  return { readings, stations };
}

function memoryTarget(peak: number) {
  return {
    measure: "Peak memory of the command, the stack and Postgres together",
    measured: `${(peak / 1e9).toFixed(2)} GB`,
    wanted: "under 1.5 GB",
    met: peak < 1.5e9,
  };
}

/** Times `gridfold datasets import` against a running stack: upload, conversion and storage. */
export const importReadings: Benchmark = async ({ folder, scale, rounds }) => {
  const python = findPython("pandas");
  const rows = Math.round(20_000_000 * scale);
  const { readings, stations } = await writeFiles(folder, rows);
  // Under root, Postgres must be able to enter the folder.
  await chmod(folder, 0o755);
  const env = { PATH: process.env.PATH, GRIDFOLD_DATA_DIR: folder };
  const gridfold = (...args: string[]) =>
    promisify(execFile)(process.execPath, [GRIDFOLD, ...args], { env });
  const stack = spawn(process.execPath, [GRIDFOLD, "up", "--port", "0"], {
    env,
    stdio: ["ignore", "pipe", "inherit"],
  });
  const stopped = once(stack, "exit");

  const ours: number[] = [];
  const theirs: { seconds: number; version: string }[] = [];
  let peak = 0;
  try {
    await Promise.race([once(stack.stdout, "data"), stopped]);
    const postgres = parseInt(
      await readFile(path.join(folder, "postgres/data/postmaster.pid"), "utf8"),
    );
    for (let round = 0; round < rounds; round++) {
      const importing = gridfold(
        "datasets",
        "import",
        readings,
        "--stations",
        stations,
        "--json",
      );
      const stopWatching = watchMemory([
        postgres,
        stack.pid ?? 0,
        importing.child.pid ?? 0,
      ]);
      ours.push(
        await timed(() =>
          importing.finally(() => (peak = Math.max(peak, stopWatching()))),
        ),
      );
      const dataset = JSON.parse((await importing).stdout) as DatasetView;
      if (dataset.rows !== rows) {
        throw new Error(`The import gave ${dataset.rows} rows, not ${rows}.`);
      }
      await gridfold("datasets", "delete", dataset.id);
      theirs.push(await runPeer(python, "pandas_read.py", [readings]));
    }
  } finally {
    stack.kill();
    await stopped;
  }

  const peerSeconds = theirs.map(({ seconds }) => seconds);
  console.log(
    `${counted(rows, "simulated reading")} in a file of ${Math.round((await stat(readings)).size / 1e6)} MB`,
  );
  console.log(
    `  Gridfold, from the command's start to a stored dataset: ${describeSeconds(ours)}`,
  );
  console.log(
    `  pandas ${theirs[0].version} read_csv: ${describeSeconds(peerSeconds)}`,
  );
  return [
    speedTarget("Import against pandas", ours, peerSeconds, 1),
    ...(peak > 0 ? [memoryTarget(peak)] : []),
  ];
};
