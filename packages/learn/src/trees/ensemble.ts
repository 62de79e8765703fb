import { limits } from "@gridfold/spec";
import type { Inputs } from "../features/encoding.js";
import { toProbabilities } from "../numeric/sigmoid.js";
import { withArena } from "../wasm/arena.js";
import type { Binning } from "./binning.js";
import { binRows } from "./records.js";
import { NODE_BYTES, type Tree } from "./tree.js";
import { Walker } from "./walker.js";

export interface EnsembleState {
  binnings: Binning[];
  trees: Tree[];
  averages: boolean;
  /** Whether the sum is turned into a probability. */
  sumsLogOdds?: true;
  importances: number[];
}

export function predictEnsemble(
  { binnings, trees, averages, sumsLogOdds }: EnsembleState,
  inputs: Inputs,
): Float64Array {
  return withArena((arena) => {
    const [{ nodes, shares }] = trees;
    const outputs = shares ? shares.length / (nodes.length / NODE_BYTES) : 1;
    const walker = new Walker(
      arena,
      binRows(arena, inputs, binnings),
      [limits.depth],
      outputs,
    );
    for (const tree of trees) walker.add(tree);
    const sums = walker.read(limits.depth, averages ? trees.length : 1);
    return sumsLogOdds ? toProbabilities(sums) : sums;
  });
}
