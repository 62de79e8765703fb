// Trees need many splits to follow a ratio or a difference of two features. A short boosting run shows what
// it has not yet learned, and the combinations that explain most of that become features.
import { limits, withDefaults, type Derivation } from "@gridfold/spec";
import { TrainingSet } from "../features/training.js";
import { boost } from "../models/boost.js";
import { Purpose, sampleIndices, seedKey } from "../numeric/random.js";
import { countBelow } from "../numeric/sorted.js";

const SAMPLE_ROWS = 6000;
const LEAST_ROWS = 100;
const MOST_PAIRED = 14;
const BINS = 12;
const EDGE_ROWS = 256;

/** By how many standard deviations a combination must beat one that explains nothing. */
const LEAST_EVIDENCE = 4;

/** Only so many of the first ranking are scored again after each pick. */
const SHORTLIST = 60;

const PILOT = withDefaults("boost", {
  nEstimators: 30,
  learningRate: 0.2,
  numLeaves: 12,
  minChildSamples: 10,
  earlyStopping: false,
});

const OPERATIONS = [
  { type: "ratio", sign: "/", apply: (a: number, b: number) => a / b },
  { type: "difference", sign: "-", apply: (a: number, b: number) => a - b },
  { type: "product", sign: "*", apply: (a: number, b: number) => a * b },
  { type: "sum", sign: "+", apply: (a: number, b: number) => a + b },
] as const;

interface Combination {
  step: Derivation;
  bins: Uint8Array;
}

/** For each output, what the pilot leaves of each target. The ends are clipped, or outliers would decide. */
function residualsOf(sample: TrainingSet, predicted: Float64Array) {
  const { outputs } = sample.problem;
  return Array.from({ length: outputs }, (_, output) => {
    const misses = sample.targets.map(
      (target, row) =>
        (outputs > 1 ? Number(target === output) : target) -
        predicted[row * outputs + output],
    );
    const sorted = misses.toSorted();
    const [low, high] = [0.01, 0.99].map(
      (part) => sorted[Math.floor(part * sorted.length)],
    );
    const kept = misses.map((miss) => Math.min(high, Math.max(low, miss)));
    const mean = kept.reduce((sum, miss) => sum + miss, 0) / kept.length;
    return kept.map((miss) => miss - mean);
  });
}

/** A value that is not finite gets the last bin, to itself. */
function binsOf(values: Float64Array): Uint8Array {
  const stride = Math.ceil(values.length / EDGE_ROWS);
  const some = values
    .filter((value, at) => at % stride === 0 && Number.isFinite(value))
    .sort();
  const edges = Float64Array.from(
    { length: BINS - 1 },
    (_, edge) => some[Math.floor(((edge + 1) * some.length) / BINS)],
  );
  const bins = new Uint8Array(values.length);
  for (let at = 0; at < values.length; at++) {
    bins[at] = Number.isFinite(values[at])
      ? countBelow(edges, values[at])
      : BINS;
  }
  return bins;
}

function binMeans(bins: Uint8Array, residuals: Float64Array) {
  const [sums, counts] = [0, 1].map(() => new Float64Array(BINS + 1));
  for (let row = 0; row < bins.length; row++) {
    sums[bins[row]] += residuals[row];
    counts[bins[row]]++;
  }
  return { counts, means: sums.map((sum, bin) => sum / (counts[bin] || 1)) };
}

/** How much of the residuals the bins explain, in standard deviations above what chance would. */
function evidenceOf(
  bins: Uint8Array,
  residuals: Float64Array[],
  variance: number,
): number {
  let explained = 0;
  for (const own of residuals) {
    const { counts, means } = binMeans(bins, own);
    explained += means.reduce(
      (sum, each, at) => sum + counts[at] * each * each,
      0,
    );
  }
  const degrees = residuals.length * (BINS - 1);
  return (explained / variance - degrees) / Math.sqrt(2 * degrees);
}

function listCombinations(
  { encodings, inputs }: TrainingSet,
  importances: number[],
): Combination[] {
  const paired = [...encodings.keys()]
    .filter((at) => encodings[at].type === "number" && importances[at] > 0)
    .sort((a, b) => importances[b] - importances[a])
    .slice(0, MOST_PAIRED)
    .map((feature) => {
      const values = new Float64Array(inputs.rowCount);
      inputs.read(feature, 0, values, true);
      return { name: encodings[feature].name, values };
    });
  const values = new Float64Array(inputs.rowCount);
  return paired.flatMap((first, at) =>
    paired.slice(at + 1).flatMap((second) =>
      OPERATIONS.map(({ type, sign, apply }) => {
        for (let row = 0; row < values.length; row++) {
          values[row] = apply(first.values[row], second.values[row]);
        }
        const columns = [first.name, second.name];
        const name = columns.join(` ${sign} `);
        const step = { name, type, columns, inputs: columns };
        return { step, bins: binsOf(values) };
      }),
    ),
  );
}

/** Up to `most` combinations of two numeric features, learned from the training rows alone. None has a `taken` name. */
export function chooseExtraFeatures(
  { data, rows }: TrainingSet,
  most: number,
  taken: ReadonlySet<string>,
): Derivation[] {
  if (most === 0 || rows.length < LEAST_ROWS) return [];
  const key = seedKey(data.settings.seed, Purpose.extraFeatures);
  const some = sampleIndices(rows.length, SAMPLE_ROWS, key).map(
    (at) => rows[at],
  );
  const source = { rowsOf: () => some };
  const sample = new TrainingSet(data, [0], { kept: false, source });
  const pilot = boost.fit(sample, PILOT, {});
  const residuals = residualsOf(sample, boost.predict(pilot, sample.inputs));
  const variance =
    residuals.reduce(
      (sum, own) => own.reduce((all, each) => all + each * each, sum),
      0,
    ) /
    (residuals.length * some.length);

  const chosen: Derivation[] = [];
  const isFree = ({ step: { name } }: Combination) =>
    name.length <= limits.nameLength &&
    !taken.has(name) &&
    !chosen.some((step) => step.name === name);
  let open = listCombinations(sample, pilot.importances);
  while (chosen.length < most) {
    open = open
      .filter(isFree)
      .map((each) => ({
        ...each,
        evidence: evidenceOf(each.bins, residuals, variance),
      }))
      .filter(({ evidence }) => evidence >= LEAST_EVIDENCE)
      .sort((a, b) => b.evidence - a.evidence)
      .slice(0, SHORTLIST);
    if (open.length === 0) break;
    const [{ step, bins }] = open;
    chosen.push(step);
    for (const own of residuals) {
      const { means } = binMeans(bins, own);
      own.forEach((_, row) => (own[row] -= means[bins[row]]));
    }
  }
  return chosen;
}
