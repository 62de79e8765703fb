import type { Coefficients, Encoding } from "@gridfold/learn/parts";
import type { Feature } from "./features.js";
import type { Graph } from "./graph.js";

/**
 * Rows × outputs, for a set of coefficients for each output. The weights are in the features' own
 * units, so they include the scaling.
 */
export function linearScores(
  graph: Graph,
  outputs: Coefficients[],
  encodings: Encoding[],
  features: Feature[],
): string {
  let next = 0;
  const nextWeights = () => {
    const column = next++;
    return outputs.map(({ weights }) => weights[column]);
  };
  const terms = encodings.map((encoding, at) => {
    const { value } = features[at];
    if (encoding.type !== "text") {
      return graph.multiply(
        graph.constant("double", nextWeights()),
        graph.where(graph.isKnown(value), value, encoding.median),
      );
    }
    const { categories } = encoding;
    const unseen = outputs.map(() => 0);
    const table = graph.constant(
      "double",
      [...categories.flatMap(nextWeights), ...unseen],
      [categories.length + 1, outputs.length],
    );
    return graph.gather(table, graph.firstColumn(value));
  });
  const intercepts = outputs.map(({ intercept }) => intercept);
  return terms.reduce(
    (sum, term) => graph.add(sum, term),
    graph.constant("double", intercepts),
  );
}
