import {
  countBins,
  UNSEEN_BIN,
  type Binning,
  type Encoding,
} from "@gridfold/learn/parts";
import type { Feature } from "./features.js";
import type { Graph } from "./graph.js";

/** The largest double from 0 up whose `rise` is at most `edge`, or -1. Their bits are in their order. */
function lastArgumentUpTo(
  edge: number,
  rise: (argument: number) => number,
): number {
  const doubleOf = (bits: bigint) =>
    new Float64Array(BigInt64Array.of(bits).buffer)[0];
  let [below, above] = [-1n, 0x7ff0_0000_0000_0000n];
  while (above - below > 1n) {
    const middle = (below + above) / 2n;
    if (rise(doubleOf(middle)) <= edge) below = middle;
    else above = middle;
  }
  return below < 0n ? -1 : doubleOf(below);
}

/** The bins that a column can hold, as Gridfold numbers them. The graph uses their places in this list. */
export function possibleBins(binning: Binning): number[] {
  const bins = Array.from({ length: countBins(binning) }, (_, bin) => bin);
  return "edges" in binning ? bins : [...bins, UNSEEN_BIN];
}

/**
 * Each row's bin, as an int32. Values meet their edges here, as doubles: in float32, times a
 * minute apart are one number.
 */
export function binNumbers(
  graph: Graph,
  { value, source }: Feature,
  edges: number[],
  gapBin: number,
): string {
  const thresholds = source
    ? edges.map((edge) => lastArgumentUpTo(edge, source.rise))
    : edges;
  // The infinity keeps the list from being empty.
  const isAbove = graph.less(
    graph.constant("double", [...thresholds, Infinity]),
    source?.argument ?? value,
  );
  const bin = graph.apply("ReduceSum", [
    graph.cast(isAbove, "int32"),
    graph.constant("int64", [1]),
  ]);
  return graph.where(
    graph.isKnown(value),
    bin,
    graph.constant("int32", [gapBin], []),
  );
}

/** For the trees that read a missing number as the median. */
export function binColumn(
  graph: Graph,
  feature: Feature,
  encoding: Encoding,
  binning: Binning,
): string {
  if (encoding.type === "text") {
    const bins = "binOfCategory" in binning ? binning.binOfCategory : [];
    const table = graph.constant("int32", [...bins, countBins(binning)]);
    return graph.gather(table, feature.value);
  }
  const edges = "edges" in binning ? binning.edges : [];
  const medianBin = edges.filter((edge) => edge < encoding.median).length;
  return binNumbers(graph, feature, edges, medianBin);
}
