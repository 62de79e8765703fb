import {
  addSharesOf,
  goesLeft,
  PRIOR_TREES,
  readNode,
  type Encoding,
  type EnsembleState,
  type Tree,
  type TreeNode,
} from "@gridfold/learn/parts";
import { binColumn, possibleBins } from "./bins.js";
import type { Feature } from "./features.js";
import type { Graph } from "./graph.js";
import { sumShares } from "./shares.js";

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

/** The same by looking up a level at a time, because that operator cannot split on a set of categories. */
function leavesByLookUp(
  graph: Graph,
  { nodes, roots }: Forest,
  bins: string,
  { binnings, trees }: EnsembleState,
): string {
  const binsOf = binnings.map(possibleBins);
  const turns: number[] = [];
  const startOfRule = new Map<string, number>();
  const starts = nodes.map((node) => {
    const turnsOf = () =>
      binsOf[node.feature].map((bin) =>
        goesLeft(node.view, node, bin) ? 0 : 1,
      );
    const rule = node.hasSet
      ? turnsOf().join("")
      : `${node.feature} ${node.lastLeftBin}`;
    const start = startOfRule.get(rule) ?? turns.length;
    if (start === turns.length) turns.push(...turnsOf());
    startOfRule.set(rule, start);
    return start;
  });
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
    const turn = graph.gather(
      turnTable,
      graph.add(graph.gather(startTable, reached), bin),
    );
    reached = graph.add(
      graph.gather(nextTable, reached),
      graph.cast(turn, "int32"),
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
  const leaves = nodes.some(({ hasSet }) => hasSet)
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
