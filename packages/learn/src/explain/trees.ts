import type { Inputs } from "../features/encoding.js";
import { predictEnsemble, type EnsembleState } from "../trees/ensemble.js";
import { PRIOR_TREES } from "../trees/prior.js";
import { binRows } from "../trees/records.js";
import { NODE_BYTES, outputsOf } from "../trees/tree.js";
import { withArena } from "../wasm/arena.js";
import { logOddsLink, type Costs, type Explainer } from "./explainer.js";
import { TreeWalk } from "./tree-walk.js";

/** For one pair in one tree, as fitted to timings. A pair reaches far fewer leaves than there are. */
export function walkCost(leaves: number, features: number): number {
  return 14 * Math.min(leaves ** 0.7, 2.1 ** features);
}

function costsOf({ trees, binnings }: EnsembleState): Costs {
  const costs = { row: 0, pair: 0 };
  for (const tree of trees) {
    const leaves = (tree.nodes.length / NODE_BYTES + 1) / 2;
    const classes = outputsOf(tree) - 1;
    costs.row += 3 + 2.5 * tree.depth + 2 * classes;
    costs.pair += walkCost(leaves, binnings.length) * (1 + classes / 15);
  }
  return costs;
}

function binsOf({ binnings }: EnsembleState, inputs: Inputs): Uint8Array {
  const columns = binnings.length;
  const bins = new Uint8Array(inputs.rowCount * columns);
  return withArena((arena) => {
    const { address, count, stride } = binRows(arena, inputs, binnings);
    for (let row = 0; row < count; row++) {
      const start = address + row * stride;
      bins.set(arena.bytes.subarray(start, start + columns), row * columns);
    }
    return bins;
  });
}

/** For a tree, a forest, extra trees and gbt. */
export function explainTrees(state: EnsembleState): Explainer {
  const { sumsLogOdds, ...unlinked } = state;
  const { trees, averages, prior, importances } = state;
  const divisor = averages ? trees.length + (prior ? PRIOR_TREES : 0) : 1;
  return {
    score: (inputs) => predictEnsemble(unlinked, inputs),
    links: sumsLogOdds ? [logOddsLink(1)] : [],
    costs: costsOf(state),
    guessImportances: () => importances,
    credit(pairs) {
      const walk = new TreeWalk(pairs, {
        rowBins: binsOf(state, pairs.rows),
        referenceBins: binsOf(state, pairs.references),
        featureOfColumn: [...state.binnings.keys()],
      });
      for (const tree of trees) walk.add(tree, 1 / divisor);
      return walk.credits;
    },
  };
}
