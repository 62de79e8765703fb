import type { Encoding, NetworkState } from "@gridfold/learn/parts";
import type { Feature } from "./features.js";
import type { Graph } from "./graph.js";

/** Rows × outputs. */
export function networkScores(
  _graph: Graph,
  _state: NetworkState,
  _encodings: Encoding[],
  _features: Feature[],
  _outputs: number,
): string {
  throw new Error("Not written yet");
}
