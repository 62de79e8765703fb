import {
  addSharesOf,
  goesLeft,
  PRIOR_TREES,
  readNode,
  SET_BYTES,
  setOffset,
  type Encoding,
  type EnsembleState,
  type Tree,
  type TreeNode,
} from "@gridfold/learn/parts";
import { binColumn, possibleBins } from "./bins.js";
import type { Feature } from "./features.js";
import type { Graph } from "./graph.js";
import { sumShares } from "./shares.js";

/** Beyond this in one graph, tables make half the file that the tree operator does, and take far less memory to load. */
const MOST_OPERATOR_NODES = 1_000_000;

/** A node, numbered among those of all the trees. A leaf is its own `next`. */
interface PlacedNode extends TreeNode {
  tree: number;
  view: DataView;
  /** The number of the left child. The right one follows it. */
  next: number;
}

interface Forest {
  nodes: PlacedNode[];
  roots: number[];
}

function placeNodes(trees: Tree[]): Forest {
  const nodes: PlacedNode[] = [];
  const roots = trees.map(({ nodes: bytes }, tree) => {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const root = nodes.length;
    const queue = [0];
    for (const index of queue) {
      const { value, left, feature, lastLeftBin, hasSet } = readNode(
        view,
        index,
      );
      const next =
        left === index ? nodes.length : root + queue.push(left, left + 1) - 2;
      nodes.push({
        value,
        left,
        feature,
        lastLeftBin,
        hasSet,
        tree,
        view,
        next,
      });
    }
    return root;
  });
  return { nodes, roots };
}

/**
 * The leaf that each row reaches in each tree, by the runtime's own tree operator. That computes
 * in float32, so it is given only whole numbers: bins go in, and the leaves' numbers come out.
 */
function leavesByOperator(
  graph: Graph,
  { nodes, roots }: Forest,
  bins: string,
): string {
  graph.treeNodes += nodes.length;
  const each = <Value>(
    pick: (node: PlacedNode, isLeaf: boolean, at: number) => Value,
  ) => nodes.map((node, at) => pick(node, node.next === at, at));
  const leaves = [...nodes.keys()].filter((at) => nodes[at].next === at);
  const treeOfLeaf = { ints: leaves.map((at) => nodes[at].tree) };
  const found = graph.apply(
    "TreeEnsembleRegressor",
    [graph.cast(bins, "float")],
    {
      n_targets: roots.length,
      nodes_treeids: { ints: each(({ tree }) => tree) },
      nodes_nodeids: { ints: each(({ tree }, _, at) => at - roots[tree]) },
      nodes_featureids: { ints: each(({ feature }) => feature) },
      nodes_modes: {
        strings: each((_, isLeaf) => (isLeaf ? "LEAF" : "BRANCH_LEQ")),
      },
      nodes_values: { floats: each(({ lastLeftBin }) => lastLeftBin) },
      nodes_truenodeids: {
        ints: each(({ tree, next }, isLeaf) =>
          isLeaf ? 0 : next - roots[tree],
        ),
      },
      nodes_falsenodeids: {
        ints: each(({ tree, next }, isLeaf) =>
          isLeaf ? 0 : next + 1 - roots[tree],
        ),
      },
      target_treeids: treeOfLeaf,
      target_ids: treeOfLeaf,
      target_nodeids: { ints: leaves.map((at) => at - roots[nodes[at].tree]) },
      target_weights: { floats: leaves },
    },
  );
  return graph.cast(found, "int32");
}

/** Each distinct rule has a bit for each of its column's bins, which is 1 if the bin goes right. */
function tabulateTurns(nodes: PlacedNode[], { binnings }: EnsembleState) {
  const binsOf = binnings.map(possibleBins);
  const turns: number[] = [];
  const startOfRule = new Map<number | string, number>();
  const starts = nodes.map((node) => {
    const { view, feature, left, lastLeftBin, hasSet } = node;
    const rule = hasSet
      ? `${feature} ${Buffer.from(view.buffer, view.byteOffset + setOffset(left), SET_BYTES).toString("latin1")}`
      : 256 * feature + lastLeftBin;
    const known = startOfRule.get(rule);
    if (known !== undefined) return known;
    const start = turns.length;
    startOfRule.set(rule, start);
    binsOf[feature].forEach((bin, place) => {
      if (place % 8 === 0) turns.push(0);
      if (!goesLeft(view, node, bin)) {
        turns[turns.length - 1] |= 1 << (place % 8);
      }
    });
    return start;
  });
  return { turns, starts };
}

/** The same by looking up a level at a time, because that operator cannot split on a set of categories. */
function leavesByLookUp(
  graph: Graph,
  { nodes, roots }: Forest,
  bins: string,
  state: EnsembleState,
): string {
  const { trees } = state;
  const { turns, starts } = tabulateTurns(nodes, state);
  const eight = graph.constant("int32", [8], []);
  // Bit b of the byte x is at 8x + b.
  const bitTable = graph.constant(
    "int32",
    Array.from({ length: 8 * 256 }, (_, at) => ((at >> 3) >> (at & 7)) & 1),
  );
  const featureTable = graph.constant(
    "int32",
    nodes.map(({ feature }) => feature),
  );
  const nextTable = graph.constant(
    "int32",
    nodes.map(({ next }) => next),
  );
  const startTable = graph.constant("int32", starts);
  const turnTable = graph.constant("uint8", turns);

  const anyColumn = graph.apply(
    "Gather",
    [bins, graph.constant("int64", [0])],
    { axis: 1 },
  );
  let reached = graph.add(
    graph.subtract(anyColumn, anyColumn),
    graph.constant("int32", roots),
  );
  const depth = trees.reduce((most, tree) => Math.max(most, tree.depth), 0);
  for (let level = 0; level < depth; level++) {
    const bin = graph.apply(
      "GatherElements",
      [bins, graph.gather(featureTable, reached)],
      { axis: 1 },
    );
    const part = graph.divide(bin, eight);
    const byte = graph.gather(
      turnTable,
      graph.add(graph.gather(startTable, reached), part),
    );
    // This is 8 × byte + bin mod 8.
    const bit = graph.add(
      graph.multiply(graph.subtract(graph.cast(byte, "int32"), part), eight),
      bin,
    );
    reached = graph.add(
      graph.gather(nextTable, reached),
      graph.gather(bitTable, bit),
    );
  }
  return reached;
}

function sumValues(
  graph: Graph,
  { nodes, roots }: Forest,
  leaves: string,
): string {
  const table = graph.constant(
    "double",
    nodes.map(({ value }) => value),
  );
  // Unlike ReduceSum, a running sum adds the trees in their order.
  const sums = graph.apply("CumSum", [
    graph.gather(table, leaves),
    graph.constant("int64", [1], []),
  ]);
  const last = graph.constant("int64", [roots.length - 1]);
  return graph.apply("Gather", [sums, last], { axis: 1 });
}

/** Rows × outputs. */
export function treeScores(
  graph: Graph,
  state: EnsembleState,
  encodings: Encoding[],
  features: Feature[],
  outputs: number,
): string {
  const columns = encodings.map((encoding, at) =>
    binColumn(graph, features[at], encoding, state.binnings[at]),
  );
  const bins = graph.apply("Concat", columns, { axis: 1 });
  const forest = placeNodes(state.trees);
  const { nodes } = forest;
  const leaves =
    graph.treeNodes + nodes.length > MOST_OPERATOR_NODES ||
    nodes.some(({ hasSet }) => hasSet)
      ? leavesByLookUp(graph, forest, bins, state)
      : leavesByOperator(graph, forest, bins);
  const shares = new Float64Array(outputs);
  const sharesAt = (node: number) => {
    const { tree, left, next } = nodes[node];
    if (next !== node) return undefined;
    // A leaf is its own left child, so that is its index in its tree.
    addSharesOf(state.trees[tree], left, shares.fill(0), 0);
    return shares;
  };
  const sums =
    outputs === 1
      ? sumValues(graph, forest, leaves)
      : sumShares(
          graph,
          leaves,
          { nodes: nodes.length, classes: outputs },
          sharesAt,
        );
  if (state.prior) {
    const prior = state.prior.map((share) => PRIOR_TREES * share);
    return graph.divide(
      graph.add(sums, graph.constant("double", prior)),
      state.trees.length + PRIOR_TREES,
    );
  }
  return state.averages ? graph.divide(sums, state.trees.length) : sums;
}
