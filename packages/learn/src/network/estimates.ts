// What a fit will take, from the table's shape alone.
import type { Shape } from "@gridfold/spec";
import { LANES, padded } from "./layout.js";
import { mostLevelsEach } from "./coding.js";
import { settle, type Params } from "./settings.js";

const NANOSECONDS = {
  product: 0.055,
  unit: 1.2,
  feature: 6,
  update: 0.8,
  cell: 40,
};
/** Early stopping ends a fit after about this much of `maxEpochs`. */
const TYPICAL_EPOCHS = 0.6;

function sizeUp(params: Params, shape: Shape) {
  const { trainRows: rows, features, oneHotColumns, problem } = shape;
  const settings = settle(params, { rows, features, problem });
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
  return { ...settings, products, units, weights: products + tables };
}

/** The group shares its searches, and each of it cools down and is scored alone. */
export function networkCost(group: Params[], shape: Shape): number {
  const { trainRows, scoredRows, features } = shape;
  const { product, unit, feature, update, cell } = NANOSECONDS;
  const members = group.map((params) => sizeUp(params, shape));
  const [{ products, units, weights, batchSize, heldOutShare }] = members;
  const forward = products * product + (units * unit + features * feature) / 2;
  const epoch =
    trainRows * (3 * forward + (weights * update + 2000) / batchSize);
  const epochs = members.map(
    ({ maxEpochs, networks }) =>
      maxEpochs * networks * (heldOutShare > 0 ? TYPICAL_EPOCHS : 1),
  );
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
