import { limits } from "@gridfold/spec";
import type { Inputs } from "../features/encoding.js";
import { toProbabilities } from "../numeric/sigmoid.js";
import { withArena } from "../wasm/arena.js";
import type { Binning } from "./binning.js";
import { averageTrees } from "./prior.js";
import { binRows } from "./records.js";
import { outputsOf, type Tree } from "./tree.js";
import { Walker } from "./walker.js";

export interface EnsembleState {
  binnings: Binning[];
  trees: Tree[];
  averages: boolean;
  /** Whether the sum is turned into a probability. */
  sumsLogOdds?: true;
  /** For each output, what is mixed into the mean of the trees. */
  prior?: number[];
  importances: number[];
}

export function predictEnsemble(
  { binnings, trees, averages, sumsLogOdds, prior }: EnsembleState,
  inputs: Inputs,
): Float64Array {
  return withArena((arena) => {
    const walker = new Walker(
      arena,
      binRows(arena, inputs, binnings),
      [limits.depth],
      outputsOf(trees[0]),
    );
    for (const tree of trees) walker.add(tree);
    const sums = averageTrees(
      walker.read(limits.depth),
      averages ? trees.length : 1,
      prior,
    );
    return sumsLogOdds ? toProbabilities(sums) : sums;
  });
}
