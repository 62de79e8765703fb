import { writeFile } from "node:fs/promises";
import path from "node:path";
import { API_PREFIX, counted, limits } from "@gridfold/spec";
import type { Browser } from "playwright-core";
import { median, timed, type Benchmark, type Target } from "./benchmark.js";
import { launchChromium } from "./chromium.js";
import { withDeployment, type Deployment } from "./deployment.js";
import { simulatePressure } from "./simulate.js";

const ROWS = 2000;
const MIXES = 50;
const READS_PER_ROUND = 5;
const PATIENCE_MS = 60_000;
/** Chromium works on a new window for about a second, even a blank one. */
const WINDOW_SETTLES_MS = 2000;

async function runExperiment(
  deployment: Deployment,
  folder: string,
  candidates: number,
) {
  const columns = simulatePressure(ROWS);
  const lines = Array.from({ length: ROWS }, (_, row) =>
    columns.map(({ values }) => values[row]).join(),
  );
  const file = path.join(folder, "pressure.csv");
  await writeFile(
    file,
    [columns.map(({ name }) => name).join(), ...lines].join("\n"),
  );

  const { client } = deployment;
  await deployment.startWorker(2);
  const dataset = await client.waitForDataset(
    (await client.uploadDataset({ files: [file] })).id,
  );
  const steps = (count: number) =>
    Array.from({ length: count }, (_, step) => step / count);
  const penalties = steps(Math.max(2, Math.floor(candidates / MIXES / 4))).map(
    (share) => 10 ** (4 * share - 3),
  );
  const grid = {
    regParam: penalties,
    elasticNetParam: steps(MIXES),
    standardization: [true, false],
  };
  const { experiment } = await deployment.run({
    name: "many candidates",
    dataset: dataset.id,
    target: "sea_level_pressure",
    scaling: "minmax",
    models: [
      { name: "with intercept", type: "linear", grid },
      {
        name: "without",
        type: "linear",
        params: { fitIntercept: false },
        grid,
      },
    ],
  });
  return experiment;
}

async function timeLeaderboard(
  address: string,
  rounds: number,
): Promise<number> {
  const read = async (query: string) => {
    const response = await fetch(`${address}?timings=true&${query}`);
    if (!response.ok) throw new Error(await response.text());
    return (await response.json()) as { nextCursor: string | null };
  };
  let last = "";
  for (let cursor: string | null = ""; cursor !== null;) {
    last = cursor;
    cursor = (await read(`limit=${limits.pageSize}&cursor=${cursor}`))
      .nextCursor;
  }
  const pages = {
    first: "",
    "near the end": `cursor=${last}`,
    "sorted by a parameter": "sort=params.regParam&order=desc",
    "sorted by fit time": "sort=fitMs",
    "one value of a parameter": "param=elasticNetParam%3D0.5",
    "tied with the best": "tied=true",
  };
  const medians = [];
  for (const [name, query] of Object.entries(pages)) {
    const times = [];
    for (let round = 0; round < rounds * READS_PER_ROUND; round++) {
      times.push(1000 * (await timed(() => read(`limit=25&${query}`))));
    }
    console.log(`  Leaderboard page, ${name}: ${median(times).toFixed(0)} ms`);
    medians.push(median(times));
  }
  return Math.max(...medians);
}

/** From the start of navigation, with an empty cache, to the frame that has all these elements. */
async function timePage(
  browser: Browser,
  address: string,
  wanted: Record<string, number>,
  rounds: number,
  settleMs = WINDOW_SETTLES_MS,
): Promise<number> {
  const isDrawn = Object.entries(wanted).map(
    ([selector, count]) =>
      `document.querySelectorAll(${JSON.stringify(selector)}).length >= ${count}`,
  );
  const times = [];
  for (let round = 0; round < rounds; round++) {
    const page = await browser.newPage({
      viewport: { width: 1360, height: 900 },
    });
    await page.waitForTimeout(settleMs);
    await page.goto(address, { waitUntil: "commit" });
    times.push(
      await page.evaluate<number>(`new Promise(function look(resolve) {
      if (${isDrawn.join(" && ")}) resolve(performance.now());
      else if (performance.now() > ${PATIENCE_MS}) resolve(Infinity);
      else requestAnimationFrame(() => look(resolve));
    })`),
    );
    await page.close();
  }
  return median(times);
}

function under(measure: string, ms: number, most: number): Target {
  return {
    measure,
    measured: `${ms.toFixed(0)} ms`,
    wanted: `under ${most} ms`,
    met: ms < most,
  };
}

/** `--scale 10` makes the largest experiment there can be. */
export const dashboard: Benchmark = ({ folder, scale, rounds }) =>
  withDeployment(folder, async (deployment) => {
    const { url } = deployment;
    const { id, work } = await runExperiment(
      deployment,
      folder,
      Math.min(limits.candidates, 10_000 * scale),
    );
    console.log(
      `The dashboard with ${counted(work.candidates, "candidate")}, on simulated rows, in headless Chromium`,
    );
    const slowest = await timeLeaderboard(
      `${url}${API_PREFIX}/experiments/${id}/leaderboard`,
      rounds,
    );

    const browser = await launchChromium();
    try {
      const page = `${url}/experiments/${id}`;
      const chart = ".chart > svg:first-child";
      const whole = { ".verdict .stats": 1, "tbody tr": 25, [chart]: 3 };
      const overview = await timePage(browser, page, whole, rounds);
      const rushed = await timePage(browser, page, whole, rounds, 0);
      console.log(
        `  The experiment page, in a window that is still opening: ${rushed.toFixed(0)} ms`,
      );
      const parameters = await timePage(
        browser,
        `${page}/parameters`,
        { [chart]: 5 },
        rounds,
      );
      console.log(
        `  The five charts of the Parameters tab, from an empty cache: ${parameters.toFixed(0)} ms`,
      );
      return [
        under("Slowest kind of leaderboard page", slowest, 100),
        under(
          "Experiment page with verdict, charts and leaderboard, from an empty cache",
          overview,
          1000,
        ),
      ];
    } finally {
      await browser.close();
    }
  });
