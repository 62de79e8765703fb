import type { Benchmark, Target } from "./benchmark.js";
import { runFit, writeCsv } from "./fit-command.js";
import { simulatePressure } from "./simulate.js";

const SIZES = [20_000, 200_000, 2_000_000];
const MOST_GROWTH = 12;

/** `gridfold fit` on ten and a hundred times the simulated rows. */
export const autoScale: Benchmark = async ({ folder, scale, efforts }) => {
  const targets: Target[] = [];
  for (const effort of efforts) {
    const times: number[] = [];
    for (const rows of SIZES.map((size) => Math.round(scale * size))) {
      const columns = simulatePressure(rows);
      const file = await writeCsv(folder, columns, columns[0].values.keys());
      const flags = { target: "sea_level_pressure", effort };
      const { seconds, experiment } = await runFit(file, flags);
      const rmse = experiment.verdict?.expected?.score.toFixed(3);
      console.log(
        `${effort}, ${rows} simulated rows: ${seconds.toFixed(1)} s, RMSE ${rmse}`,
      );
      times.push(seconds);
    }
    const growths = times.slice(1).map((seconds, at) => seconds / times[at]);
    targets.push({
      measure: `${effort}, ten times the rows`,
      measured: `${growths.map((each) => each.toFixed(1)).join(" and ")} times the time`,
      wanted: `at most ${MOST_GROWTH}`,
      met: Math.max(...growths) <= MOST_GROWTH,
    });
  }
  return targets;
};
