import { counted, Refusal } from "@gridfold/spec";
import { binColumns } from "../boost/columns.js";
import {
  predictForest,
  readTrees,
  type BoostState,
  type ReadTree,
} from "../boost/model.js";
import { toPredictions } from "../boost/objective.js";
import type { Inputs } from "../features/encoding.js";
import { remembered } from "../numeric/remembered.js";
import { setOffset } from "../trees/read-node.js";
import { NODE_BYTES, type Tree } from "../trees/tree.js";
import { withArena } from "../wasm/arena.js";
import {
  logOddsLink,
  type Costs,
  type Explainer,
  type Pairs,
} from "./explainer.js";
import { eachValue } from "./links.js";
import { TreeWalk } from "./tree-walk.js";
import { walkCost } from "./trees.js";

/** A node names its column in two bytes. */
const MOST_COLUMNS = 2 ** 16;

/** A split that is no plain threshold becomes a set of bins, which takes two more slots. */
function slotsOf({ offset }: ReadTree["splits"][number]): number {
  return offset === 0 ? 2 : 4;
}

/** A list of splits in the form of trees/tree.ts, which can be walked from the root. */
function asTree({ splits, values }: ReadTree): Tree {
  const slots = splits.reduce((sum, split) => sum + slotsOf(split), 1);
  const nodes = new Uint8Array(slots * NODE_BYTES);
  const view = new DataView(nodes.buffer);
  const nodeOfLeaf = [0];
  const depthOfLeaf = [0];
  let left = 1;
  for (const split of splits) {
    const { leaf, column, offset, limit } = split;
    const at = nodeOfLeaf[leaf] * NODE_BYTES;
    view.setUint32(at + 8, left, true);
    view.setUint16(at + 12, column, true);
    nodes[at + 14] = limit;
    nodes[at + 15] = Number(offset !== 0);
    for (let step = 0; offset !== 0 && step <= limit; step++) {
      const bin = (offset + step) & 255;
      nodes[setOffset(left) + (bin >> 3)] |= 1 << (bin & 7);
    }
    nodeOfLeaf[leaf] = left;
    nodeOfLeaf.push(left + 1);
    depthOfLeaf.push(++depthOfLeaf[leaf]);
    left += slotsOf(split);
  }
  nodeOfLeaf.forEach((node, leaf) => {
    view.setFloat64(node * NODE_BYTES, values[leaf], true);
    view.setUint32(node * NODE_BYTES + 8, node, true);
    nodes[node * NODE_BYTES + 14] = 255;
  });
  return { nodes, depth: Math.max(...depthOfLeaf) };
}

const treesOf = remembered((state: BoostState) => {
  if (state.columns.length <= MOST_COLUMNS) return readTrees(state).map(asTree);
  throw new Refusal(
    `This model splits on more than ${counted(MOST_COLUMNS, "column")} of bins, which is too many to explain. Lower maxBin.`,
    "too-large",
  );
});

function binsOf({ columns }: BoostState, inputs: Inputs): Uint8Array {
  const bins = new Uint8Array(inputs.rowCount * columns.length);
  return withArena((arena) => {
    const { address, columnBytes } = binColumns(
      arena,
      inputs,
      columns,
      0,
      inputs.rowCount,
    );
    for (let row = 0, at = 0; row < inputs.rowCount; row++) {
      for (let column = 0; column < columns.length; column++) {
        bins[at++] = arena.bytes[address + column * columnBytes + row];
      }
    }
    return bins;
  });
}

/** A category's own bins, its frequency and its effect are columns of one feature, and so one player. */
function creditTrees(state: BoostState, pairs: Pairs, factor: number) {
  const walk = new TreeWalk(pairs, {
    rowBins: binsOf(state, pairs.rows),
    referenceBins: binsOf(state, pairs.references),
    featureOfColumn: state.columns.map(({ feature }) => feature),
  });
  treesOf(state).forEach((tree, at) =>
    walk.add(tree, factor, at % state.starts.length),
  );
  return walk.credits;
}

function costsOf({ sizes, importances }: BoostState): Costs {
  const costs = { row: 0, pair: 0 };
  for (const size of sizes) {
    costs.row += 2 + 1.5 * Math.log2(size + 1);
    costs.pair += walkCost(size + 1, importances.length);
  }
  return costs;
}

export function explainBoosted(state: BoostState): Explainer {
  const { link, starts, scale, importances } = state;
  const isPlain = link === "identity";
  const unlinked: BoostState = isPlain
    ? state
    : { ...state, link: "identity", centre: 0, scale: 1 };
  const links = {
    identity: [],
    log: [eachValue((sums) => toPredictions(state, sums))],
    logit: [logOddsLink(starts.length)],
  };
  return {
    score: (inputs) => predictForest(unlinked, inputs),
    links: links[link],
    credit: (pairs) => creditTrees(state, pairs, isPlain ? scale : 1),
    costs: costsOf(state),
    guessImportances: () => importances,
  };
}
