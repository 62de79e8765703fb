// Trees that scikit-learn and LightGBM grew, in Gridfold's forms, against the shap package.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { packTrees } from "../src/boost/model.js";
import { explainRows } from "./support/explanations.js";

const fixture = JSON.parse(
  readFileSync(new URL("fixtures/shap.json", import.meta.url), "utf8"),
);

const NAMES = ["a", "b", "c", "d", "e"];
/** The values are 1 to 9, so a value's bin is one less. */
const EDGES = [1.5, 2.5, 3.5, 4.5, 5.5, 6.5, 7.5, 8.5];
const GAP_BIN = 9;
const lastBinBelow = (threshold) => Math.min(9, Math.floor(threshold)) - 1;

function asNodes(root, outputs) {
  const all = [root];
  const view = new DataView(new ArrayBuffer(16 * 64));
  const shares = new Float64Array(64 * outputs);
  for (let at = 0; at < all.length; at++) {
    const isLeaf = "value" in all[at];
    view.setUint32(16 * at + 8, isLeaf ? at : all.length, true);
    view.setUint8(16 * at + 14, isLeaf ? 255 : lastBinBelow(all[at][1]));
    if (!isLeaf) {
      view.setUint16(16 * at + 12, all[at][0], true);
      all.push(...all[at].slice(3));
    } else if (outputs > 1) shares.set(all[at].value, at * outputs);
    else view.setFloat64(16 * at, all[at].value, true);
  }
  const nodes = new Uint8Array(view.buffer);
  return { nodes, depth: 5, ...(outputs > 1 && { shares }) };
}

function asSplits(root) {
  const leaves = [root];
  const splits = [];
  for (let leaf = 0; leaf < leaves.length; leaf++) {
    while (!("value" in leaves[leaf])) {
      const [column, threshold, gapGoesLeft, left, right] = leaves[leaf];
      const last = lastBinBelow(threshold);
      const rule = gapGoesLeft
        ? GAP_BIN | ((256 - GAP_BIN + last) << 8)
        : last << 8;
      splits.push({ leaf, column, rule });
      leaves[leaf] = left;
      leaves.push(right);
    }
  }
  return { splits, values: leaves.map(({ value }) => value) };
}

const forestOf = (trees, rest, outputs = 1) => ({
  binnings: NAMES.map(() => ({ edges: EDGES })),
  trees: trees.map((tree) => asNodes(tree, outputs)),
  ...rest,
});

const MODELS = {
  forest: (trees) => ({
    type: "forest",
    state: forestOf(trees, { averages: true }),
  }),
  classes: (trees) => ({
    type: "forest",
    classes: [0, 1, 2],
    state: forestOf(trees, { averages: true }, 3),
  }),
  logistic: (trees) => ({
    type: "gbt",
    classes: [0, 1],
    state: forestOf(trees, { sumsLogOdds: true }),
  }),
  boosted: (trees) => ({
    type: "boost",
    state: {
      importances: NAMES.map(() => 0.2),
      ...packTrees(
        trees.map(asSplits),
        NAMES.map((_, feature) => ({
          feature,
          edges: Float64Array.from(EDGES),
          gapBin: GAP_BIN,
        })),
        { link: "identity", starts: [0], centre: 0, scale: 1 },
      ),
    },
  }),
};

test.each(Object.keys(MODELS))("%s agrees with shap", (name) => {
  const { trees, background, rows, baseValues, values } = fixture[name];
  const inputs = NAMES.map((each) => ({ name: each, type: "number" }));
  const model = {
    ...MODELS[name](trees.map((tree) => JSON.parse(tree))),
    inputs,
    derived: [],
    encodings: inputs.map((input) => ({ ...input, median: 5 })),
    background: NAMES.map((_, at) =>
      Float64Array.from(background, (row) => row[at] ?? NaN),
    ),
  };
  const explained = explainRows(
    model,
    rows.map((row) =>
      Object.fromEntries(NAMES.map((key, at) => [key, row[at]])),
    ),
  );
  expect(explained).toHaveLength(6);
  // The package keeps its leaves' values in single precision.
  explained.forEach(({ output, baseValue, contributions }, row) => {
    expect(baseValue).toBeCloseTo(baseValues[output], 5);
    expect(Object.values(contributions)).toEqual(
      values[row][output].map((value) => expect.closeTo(value, 5)),
    );
  });
});
