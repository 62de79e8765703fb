import {
  readTrees,
  type BoostState,
  type ByteColumn,
  type Encoding,
  type ReadTree,
} from "@gridfold/learn/parts";
import { binNumbers } from "./bins.js";
import type { Feature } from "./features.js";
import type { Graph } from "./graph.js";

function binsOf(graph: Graph, column: ByteColumn, features: Feature[]): string {
  const feature = features[column.feature];
  if ("edges" in column) {
    return binNumbers(graph, feature, [...column.edges], column.gapBin);
  }
  // In the graph, an unseen category comes last.
  const [unseen, ...known] = column.bins;
  return graph.gather(
    graph.constant("int32", [...known, unseen]),
    feature.value,
  );
}

/** The operator's inputs: a column's bins less an offset, as a byte. Each is made once. */
class ShiftedColumns {
  readonly tensors: string[] = [];
  private readonly places = new Map<number, number>();

  constructor(
    private readonly graph: Graph,
    private readonly bins: string[],
  ) {}

  placeOf(column: number, offset: number): number {
    const { graph } = this;
    const key = 256 * column + offset;
    const known = this.places.get(key);
    if (known !== undefined) return known;
    const shifted = Array.from(
      { length: 256 },
      (_, bin) => (bin - offset) & 255,
    );
    const tensor =
      offset === 0
        ? this.bins[column]
        : graph.gather(graph.constant("int32", shifted), this.bins[column]);
    this.places.set(key, this.tensors.length);
    return this.tensors.push(tensor) - 1;
  }
}

/** Split i makes the nodes 2i + 1 and 2i + 2. Returns the operator's attributes, and each tree's node for each leaf. */
function listNodes(trees: ReadTree[], columns: ShiftedColumns) {
  const [treeIds, nodeIds, inputs, limits, lefts, rights] = Array.from(
    { length: 6 },
    (): number[] => [],
  );
  const modes: string[] = [];
  const leafNodes = trees.map(({ splits }, tree) => {
    const root = modes.length;
    for (let node = 0; node <= 2 * splits.length; node++) {
      treeIds.push(tree);
      nodeIds.push(node);
      modes.push("LEAF");
      for (const list of [inputs, limits, lefts, rights]) list.push(0);
    }
    const nodeOfLeaf = [0];
    splits.forEach(({ leaf, column, offset, limit }, index) => {
      const at = root + nodeOfLeaf[leaf];
      const isOneBin = limit === 0;
      modes[at] = isOneBin ? "BRANCH_EQ" : "BRANCH_LEQ";
      inputs[at] = columns.placeOf(column, isOneBin ? 0 : offset);
      limits[at] = isOneBin ? offset : limit;
      lefts[at] = nodeOfLeaf[leaf] = 2 * index + 1;
      rights[at] = nodeOfLeaf[index + 1] = 2 * index + 2;
    });
    return nodeOfLeaf;
  });
  const attributes = {
    nodes_treeids: { ints: treeIds },
    nodes_nodeids: { ints: nodeIds },
    nodes_featureids: { ints: inputs },
    nodes_modes: { strings: modes },
    nodes_values: { floats: limits },
    nodes_truenodeids: { ints: lefts },
    nodes_falsenodeids: { ints: rights },
  };
  return { attributes, leafNodes };
}

/**
 * The operator adds in float32. So each value goes in as two parts: a multiple of a step so coarse that
 * its sums are exact, and a rest so small that its rounding does not show.
 */
function listLeaves(trees: ReadTree[], leafNodes: number[][], outputs: number) {
  const widest = trees.reduce(
    (sum, { values }) =>
      sum + values.reduce((most, value) => Math.max(most, Math.abs(value)), 0),
    0,
  );
  let step = 2 ** -100;
  while (step * 2 ** 23 < widest) step *= 2;
  const [treeIds, nodeIds, targets, parts] = Array.from(
    { length: 4 },
    (): number[] => [],
  );
  trees.forEach(({ values }, tree) =>
    values.forEach((value, leaf) => {
      const coarse = Math.trunc(value / step) * step;
      treeIds.push(tree, tree);
      nodeIds.push(leafNodes[tree][leaf], leafNodes[tree][leaf]);
      targets.push(tree % outputs, outputs + (tree % outputs));
      parts.push(coarse, value - coarse);
    }),
  );
  return {
    n_targets: 2 * outputs,
    target_treeids: { ints: treeIds },
    target_nodeids: { ints: nodeIds },
    target_ids: { ints: targets },
    target_weights: { floats: parts },
  };
}

function sumTrees(
  graph: Graph,
  state: BoostState,
  features: Feature[],
  outputs: number,
): string {
  const trees = readTrees(state);
  const columns = new ShiftedColumns(
    graph,
    state.columns.map((column) => binsOf(graph, column, features)),
  );
  const { attributes, leafNodes } = listNodes(trees, columns);
  // A model without a split still needs a value for each row.
  const tensors =
    columns.tensors.length > 0
      ? columns.tensors
      : [graph.isKnown(graph.cast(features[0].value, "double"))];
  const inputs = graph.cast(
    graph.apply(
      "Concat",
      tensors.map((each) => graph.cast(each, "int32")),
      { axis: 1 },
    ),
    "float",
  );
  if (trees.length === 0) {
    return graph.multiply(0, graph.cast(inputs, "double"));
  }
  const parts = graph.cast(
    graph.apply("TreeEnsembleRegressor", [inputs], {
      ...attributes,
      ...listLeaves(trees, leafNodes, outputs),
    }),
    "double",
  );
  const [coarse, rest] = [0, outputs].map((first) => {
    const places = Array.from(
      { length: outputs },
      (_, output) => first + output,
    );
    return graph.apply("Gather", [parts, graph.constant("int64", places)], {
      axis: 1,
    });
  });
  return graph.add(coarse, rest);
}

/** Rows × outputs: predictions of a number, or log-odds. */
export function boostedScores(
  graph: Graph,
  state: BoostState,
  _encodings: Encoding[],
  features: Feature[],
  outputs: number,
): string {
  const { link, starts, centre, scale } = state;
  const sums = graph.add(
    sumTrees(graph, state, features, outputs),
    graph.constant("double", starts),
  );
  if (link === "logit") return sums;
  return graph.add(
    centre,
    graph.multiply(scale, link === "log" ? graph.apply("Exp", [sums]) : sums),
  );
}
