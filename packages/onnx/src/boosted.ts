import type { Encoding, BoostState } from "@gridfold/learn/parts";
import type { Feature } from "./features.js";
import type { Graph } from "./graph.js";

/** Rows × outputs. */
export function boostedScores(
  _graph: Graph,
  _state: BoostState,
  _encodings: Encoding[],
  _features: Feature[],
  _outputs: number,
): string {
  throw new Error("Not written yet");
}
