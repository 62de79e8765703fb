import path from "node:path";
import { counted, type Params } from "@gridfold/spec";
import {
  speedTarget,
  type Benchmark,
  type Options,
  type Target,
} from "./benchmark.js";
import {
  describeFits,
  fitOurs,
  fitPeer,
  secondsOf,
  writeForPeer,
  type Fit,
  type Holdout,
  type PeerFit,
} from "./holdout.js";
import { findPython } from "./peer.js";
import { loadSuiteTable, readSuite } from "./suite.js";

/** The largest tables of the suite, for a number and for two classes, and its largest for more classes. */
const TABLES = ["housing", "kin40k", "bank", "telescope", "satellite"];

const SIZE = {
  numTrees: 50,
  maxDepth: 25,
  maxBins: 255,
  minInstancesPerNode: 1,
};

/** Another seed moves the error of so few trees by about this much. */
const MOST_ERROR_RATIO = 1.03;

/** How many features a node tries: each type's own default, given to both sides as a count. */
function countTried(
  type: "forest" | "extraTrees",
  { design }: Holdout,
): number {
  const { length } = design.features;
  if (type === "extraTrees") return Math.ceil(0.75 * length);
  return Math.ceil(design.classes ? Math.sqrt(length) : length / 3);
}

/** Both sides are timed from columns in memory to a fitted model, so binning counts. */
async function compare(
  type: "forest" | "extraTrees",
  name: string,
  holdout: Holdout,
  { folder, rounds }: Options,
): Promise<Target[]> {
  const file = path.join(folder, "columns.f64");
  const peer = {
    python: findPython("sklearn"),
    script: "sklearn_forests.py",
    file,
  };
  const tried = countTried(type, holdout);
  const params: Params = { ...SIZE, featureSubsetStrategy: tried };
  await writeForPeer(holdout, file, { filled: true });
  const ours: Fit[] = [];
  const theirs: PeerFit[] = [];
  for (let round = 0; round < rounds; round++) {
    ours.push(fitOurs(holdout, type, params));
    theirs.push(await fitPeer(holdout, peer, type, JSON.stringify(params)));
  }

  console.log(
    `${type} on ${name}, ${counted(holdout.train.length, "row")}, ${tried} of ${counted(holdout.design.features.length, "feature")} a node`,
  );
  console.log(`  Gridfold: ${describeFits(holdout, ours)}`);
  console.log(
    `  scikit-learn ${theirs[0].version}: ${describeFits(holdout, theirs)}`,
  );
  const ratio = ours[0].error / theirs[0].error;
  return [
    speedTarget(
      `${type} fit on ${name}`,
      secondsOf(ours),
      secondsOf(theirs),
      2,
    ),
    {
      measure: `${type} error on ${name}`,
      measured: `${ratio.toFixed(3)} of scikit-learn's`,
      wanted: `at most ${MOST_ERROR_RATIO}`,
      met: ratio <= MOST_ERROR_RATIO,
    },
  ];
}

export const forests: Benchmark = async (options) => {
  console.log(
    `${SIZE.numTrees} trees of depth ${SIZE.maxDepth} on one thread, on the suite's 75/25 splits`,
  );
  const targets: Target[] = [];
  for (const entry of await readSuite()) {
    if (!TABLES.includes(entry.name)) continue;
    const holdout = await loadSuiteTable(entry, options.folder);
    for (const type of ["forest", "extraTrees"] as const) {
      targets.push(...(await compare(type, entry.name, holdout, options)));
    }
  }
  return targets;
};
