import type { Inputs } from "../features/encoding.js";
import { predictEnsemble, type EnsembleState } from "../trees/ensemble.js";
import { PRIOR_TREES } from "../trees/prior.js";
import { binRows } from "../trees/records.js";
import { NODE_BYTES, outputsOf } from "../trees/tree.js";
import { withArena } from "../wasm/arena.js";
import { logOddsLink, type Costs, type Explainer } from "./explainer.js";
import { TreeWalk } from "./tree-walk.js";

/** For one tree. A pair reaches far fewer leaves than there are, since it often goes one way. */
export function walkCost(leaves: number, features: number): number {
  const reached = Math.min(leaves ** 0.6, 1.7 ** features);
  return 15 + reached * (20 + 2 * Math.log2(leaves));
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

function binsOf({ binnings }: EnsembleState, parts: Inputs[]): Uint8Array {
  const columns = binnings.length;
  const rows = parts.reduce((sum, { rowCount }) => sum + rowCount, 0);
  const bins = new Uint8Array(rows * columns);
  let next = 0;
  for (const inputs of parts) {
    withArena((arena) => {
      const { address, count, stride } = binRows(arena, inputs, binnings);
      for (let row = 0; row < count; row++, next += columns) {
        const start = address + row * stride;
        bins.set(arena.bytes.subarray(start, start + columns), next);
      }
    });
  }
  return bins;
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
    credit({ rows, references, playerOfFeature, players, slopes }) {
      const walk = new TreeWalk({
        bins: binsOf(state, [rows, references]),
        rows: rows.rowCount,
        references: references.rowCount,
        playerOfColumn: Int32Array.from(playerOfFeature),
        players,
        slopes,
      });
      for (const tree of trees) walk.add(tree, 1 / divisor);
      return walk.credits;
    },
  };
}
