// What a fit will take, from the table's shape alone.
import { counted, Refusal, type Shape } from "@gridfold/spec";
import { LANES, padded } from "./layout.js";
import { mostLevelsEach } from "./coding.js";
import { settle, type Params } from "./settings.js";

/** For one multiplication, hidden unit or feature of a row, one weight of a step, and one cell that is prepared. */
const NANOSECONDS = {
  product: 0.06,
  unit: 1.2,
  feature: 13,
  update: 0.8,
  cell: 40,
};
/** Early stopping ends some fits after 10 epochs, and lets others run to the last. */
const TYPICAL_EPOCHS = 50;

function sizeUp(params: Params, shape: Shape) {
  const { trainRows: rows, features, oneHotColumns, problem } = shape;
  const settings = settle(params, rows, features);
  const { hidden, numberWidth, categoryWidth, bins } = settings;
  // A shape does not say which features the further levels belong to.
  const further = Math.max(0, oneHotColumns - features);
  const inputs =
    features * numberWidth +
    Math.min(further / 2, features * (categoryWidth - numberWidth));
  const sizes = [inputs, ...hidden, problem.outputs].map(padded);
  const products = sizes
    .slice(1)
    .reduce((sum, size, at) => sum + size * sizes[at], 0);
  const levels = Math.min(further, features * mostLevelsEach(features));
  const tables =
    LANES *
    (levels * Math.ceil(categoryWidth / LANES) +
      2 * features * bins * Math.ceil(numberWidth / LANES));
  const units = sizes.reduce((sum, size) => sum + size, 0);
  const { maxEpochs, heldOutShare, epochBudget } = settings;
  const each =
    heldOutShare > 0 ? Math.min(maxEpochs, TYPICAL_EPOCHS) : maxEpochs;
  const networks = Math.min(settings.networks, Math.ceil(epochBudget / each));
  const weights = products + tables;
  return { ...settings, products, units, weights, each, networks };
}

/** The group shares its searches, and each of it cools down and is scored alone. */
export function networkCost(group: Params[], shape: Shape): number {
  const { trainRows, scoredRows, features } = shape;
  const { product, unit, feature, update, cell } = NANOSECONDS;
  const members = group.map((params) => sizeUp(params, shape));
  const [{ products, units, weights, batchSize }] = members;
  const forward = products * product + (units * unit + features * feature) / 2;
  const epoch =
    trainRows * (3 * forward + (weights * update + 2000) / batchSize);
  const epochs = members.map(({ each, networks }) => each * networks);
  const cooling = epochs.reduce((sum, each) => sum + each / 4, 0);
  const scoring = members.reduce(
    (sum, { networks }) =>
      sum + scoredRows * (100 + features * cell + networks * forward),
    0,
  );
  return (
    1e6 +
    trainRows * features * cell +
    epoch * (0.75 * Math.max(...epochs) + cooling) +
    scoring
  );
}

export function networkMemory(group: Params[], shape: Shape): number {
  const { trainRows, scoredRows, features, problem } = shape;
  const members = group.map((params) => sizeUp(params, shape));
  const counts = members.map(({ networks }) => networks);
  // Beside its record, a row has three doubles while it is prepared, and its place in several lists.
  const row = 4 * (features + 2) + 24 + 12 + 4 * Math.max(...counts);
  // A search and a cooling have five vectors each, and a finished network is held up to three times.
  const vectors = 14 + 3 * counts.reduce((sum, count) => sum + count, 0);
  return (
    trainRows * row +
    4 * vectors * members[0].weights +
    8 * scoredRows * problem.outputs
  );
}

/** What the arena's 4 GiB leave for the rows, beside the largest network. */
const MOST_ROW_BYTES = 3.5 * 2 ** 30;

export function checkNetworkShape({ refitRows, allRows, features }: Shape) {
  const most = Math.floor(MOST_ROW_BYTES / (4 * (features + 4)));
  const rows = allRows ?? refitRows;
  if (rows <= most) return;
  throw new Refusal(
    `With ${counted(features, "feature")}, an mlp model takes at most ${counted(most, "training row")}, ` +
      `and there are ${rows.toLocaleString("en-US")}. Use fewer rows or features.`,
    "too-large",
  );
}
