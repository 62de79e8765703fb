import type { Graph } from "./graph.js";

/** The cells of a table that are not 0, by their places in it, row after row. */
interface Cells {
  places: number[];
  values: number[];
}

/** The runtime fills the table in once, as it loads the file. */
function sparseTable(
  graph: Graph,
  { places, values }: Cells,
  shape: number[],
): string {
  const size = graph.constant("int64", [shape[0] * shape[1]]);
  const filled = graph.apply("ScatterElements", [
    graph.apply("Expand", [0, size]),
    graph.constant("int32", places),
    graph.constant("double", values),
  ]);
  return graph.apply("Reshape", [filled, graph.constant("int64", shape)]);
}

/**
 * Rows × classes: the sums over the trees of the class shares at the `reached` nodes. `sharesAt`
 * gives none for a node that is no leaf. Most leaves hold few classes, and many hold the same, so
 * the file has each distinct set of shares once, without its zeros.
 */
export function sumShares(
  graph: Graph,
  reached: string,
  { nodes, classes }: { nodes: number; classes: number },
  sharesAt: (node: number) => Float64Array | undefined,
): string {
  const cells: Cells = { places: [], values: [] };
  const rows = new Map<string, number>();
  const rowOfNode = Array.from({ length: nodes }, (_, node) => {
    const shares = sharesAt(node);
    if (!shares) return 0;
    const held = [...shares.keys()].filter((at) => shares[at] !== 0);
    const key = held.map((at) => `${at}:${shares[at]}`).join();
    const known = rows.get(key);
    if (known !== undefined) return known;
    const row = rows.size;
    rows.set(key, row);
    for (const at of held) {
      cells.places.push(row * classes + at);
      cells.values.push(shares[at]);
    }
    return row;
  });
  return graph.sumRows(
    sparseTable(graph, cells, [rows.size, classes]),
    classes,
    graph.gather(graph.constant("int32", rowOfNode), reached),
  );
}
