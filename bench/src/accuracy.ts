import { suggest, type ModelTypeName } from "@gridfold/spec";
import { openPeers, PEERS } from "./accuracy-peers.js";
import { geometricMean, type Benchmark, type Target } from "./benchmark.js";
import { fitOurs, type Fit, type Holdout } from "./holdout.js";
import { loadSuiteTable, readSuite } from "./suite.js";

const TYPES: ModelTypeName[] = ["boost", "extraTrees", "mlp"];

/** `most` is the most that our figure may be, as a multiple of the peer's. */
const GOALS = [
  { type: "boost", peer: "LightGBM", figure: "error", most: 0.94 },
  { type: "boost", peer: "XGBoost", figure: "error", most: 0.94 },
  { type: "boost", peer: "CatBoost", figure: "error", most: 1 },
  { type: "mlp", peer: "sklearn MLP", figure: "error", most: 1 },
  { type: "mlp", peer: "sklearn MLP", figure: "seconds", most: 1 },
  { type: "mlp", peer: "sklearn MLP", figure: "totalSeconds", most: 1 },
] as const;

const FIGURE_WORDS = {
  error: "geometric mean of error",
  seconds: "geometric mean of seconds",
  totalSeconds: "total seconds",
};

/** One table's results, by the learner's name. */
type Results = Map<string, Fit>;

function chooseTypes(names: string[] = TYPES): ModelTypeName[] {
  return names.map((name) => {
    const type = TYPES.find((each) => each === name);
    if (type) return type;
    throw new Error(`--types cannot take ${name}. ${suggest(name, TYPES)}`);
  });
}

/** Evenly spread training rows, for a quick run. */
function thin(holdout: Holdout, scale: number): Holdout {
  const train = holdout.train.filter(
    (_, at) => Math.floor((at + 1) * scale) > Math.floor(at * scale),
  );
  return { ...holdout, train };
}

function printLine(label: string, cells: string[]): void {
  console.log(
    label.padEnd(22) + cells.map((cell) => cell.padStart(20)).join(""),
  );
}

function describeFit({ error, seconds }: Fit): string {
  const shown = error >= 1e4 ? error.toFixed(0) : error.toPrecision(4);
  return `${shown} ${seconds.toFixed(2).padStart(7)} s`;
}

function summarize(tables: Results[], name: string) {
  const fits = tables.flatMap((results) => results.get(name) ?? []);
  return {
    error: geometricMean(fits.map(({ error }) => error)),
    seconds: geometricMean(fits.map(({ seconds }) => seconds)),
    totalSeconds: fits.reduce((sum, { seconds }) => sum + seconds, 0),
  };
}

function judge(tables: Results[], goal: (typeof GOALS)[number]): Target {
  const { type, peer, figure, most } = goal;
  const [ours, theirs] = [summarize(tables, type), summarize(tables, peer)];
  const ratio = ours[figure] / theirs[figure];
  const of = (results: Results, name: string) =>
    summarize([results], name)[figure];
  const wins = tables.filter((each) => of(each, type) < of(each, peer));
  return {
    measure: `${type} against ${peer}, ${FIGURE_WORDS[figure]}`,
    measured: `${ratio.toFixed(3)} times as much, and less on ${wins.length} of ${tables.length} tables`,
    wanted: `at most ${most}`,
    met: ratio <= most,
  };
}

/** Every learner with no parameters, on each table of the suite. It has one round, since errors do not vary. */
export const accuracy: Benchmark = async (options) => {
  const types = chooseTypes(options.types);
  const suite = await readSuite();
  const peers = await openPeers(options);
  const names = [...types, ...PEERS];
  console.log(
    `Test error (RMSE or log loss) and seconds to fit, with no parameters, on one thread\n${peers.versions}`,
  );
  printLine("", names);
  const tables: Results[] = [];
  let isAnyReused = false;
  for (const entry of suite) {
    const whole = await loadSuiteTable(entry, options.folder);
    const holdout = thin(whole, options.scale);
    const ours = types.map((type) => [type, fitOurs(holdout, type)] as const);
    const theirs = await peers.fit(holdout);
    isAnyReused ||= [...theirs.values()].some(({ reused }) => reused);
    const results = new Map<string, Fit>([...ours, ...theirs]);
    printLine(entry.name, [...results.values()].map(describeFit));
    tables.push(results);
  }

  const summaries = names.map((name) => summarize(tables, name));
  const unit = summarize(tables, "LightGBM").error;
  printLine("Geometric mean", summaries.map(describeFit));
  printLine(
    "LightGBM as 1; total",
    summaries.map(({ error, totalSeconds }) =>
      describeFit({ error: error / unit, seconds: totalSeconds }),
    ),
  );
  if (isAnyReused) console.log("The peers' times are from an earlier run.");
  return GOALS.filter(({ type }) => types.includes(type)).map((goal) =>
    judge(tables, goal),
  );
};
