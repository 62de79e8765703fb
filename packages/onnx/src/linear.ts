import type { Coefficients, Encoding } from "@gridfold/learn/parts";
import type { Feature } from "./features.js";
import type { Graph, Operand } from "./graph.js";

/** The weights are in the features' own units, so they include the scaling. */
export function linearScore(
  graph: Graph,
  { intercept, weights }: Coefficients,
  encodings: Encoding[],
  features: Feature[],
): string {
  let next = 0;
  const terms = encodings.map((encoding, at) => {
    const { value } = features[at];
    if (encoding.type !== "text") {
      return graph.multiply(
        weights[next++],
        graph.where(graph.isKnown(value), value, encoding.median),
      );
    }
    const own = weights.slice(next, (next += encoding.categories.length));
    return graph.gather(graph.constant("double", [...own, 0]), value);
  });
  return String(
    terms.reduce<Operand>((sum, term) => graph.add(sum, term), intercept),
  );
}
