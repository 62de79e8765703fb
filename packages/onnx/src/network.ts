// The twin of learn's network/predict.ts. It computes in doubles where that has singles, so the
// two agree to about six digits.
import {
  BOUND,
  FARTHEST,
  LANES,
  layOut,
  tableRows,
  type Encoding,
  type Layer,
  type NetworkState,
  type NumberCoding,
  type Slot,
} from "@gridfold/learn/parts";
import type { Feature } from "./features.js";
import type { Graph } from "./graph.js";

/** Gives one network's embedding of a feature, from the rows of its table. */
type Embedder = (table: number[][]) => string;

function clamp(graph: Graph, value: string, least: number, most: number) {
  const capped = graph.where(graph.less(most, value), most, value);
  return graph.where(graph.less(value, least), least, capped);
}

function matrix(graph: Graph, rows: number[][]): string {
  return graph.constant("double", rows.flat(), [rows.length, rows[0].length]);
}

/** A curve is its first row, plus each rise from one knot to the next as far as the value has climbed it. */
function numberEmbedder(
  graph: Graph,
  coding: NumberCoding,
  value: string,
  median: number,
): Embedder {
  const { centre, spread, hasGaps } = coding;
  const isKnown = graph.isKnown(value);
  const filled = graph.where(isKnown, value, hasGaps ? centre : median);
  const far = graph.divide(graph.subtract(filled, centre), spread);
  const scaled = clamp(graph, far, -FARTHEST, FARTHEST);
  const square = graph.divide(graph.multiply(scaled, scaled), BOUND * BOUND);
  const squashed = graph.divide(
    scaled,
    graph.apply("Sqrt", [graph.add(1, square)]),
  );
  const knots = [...coding.knots];
  const starts = knots.slice(0, -1);
  const lengths = starts.map((start, at) => knots[at + 1] - start);
  const beyond = graph.subtract(squashed, graph.constant("double", starts));
  const climbed = clamp(
    graph,
    graph.divide(beyond, graph.constant("double", lengths)),
    0,
    1,
  );
  return (table) => {
    const rises = starts.map((_, at) =>
      table[at].map((low, lane) => table[at + 1][lane] - low),
    );
    const onCurve = graph.add(
      graph.apply("MatMul", [climbed, matrix(graph, rises)]),
      graph.constant("double", table[0]),
    );
    return hasGaps
      ? graph.where(
          isKnown,
          onCurve,
          graph.constant("double", table[knots.length]),
        )
      : onCurve;
  };
}

function listEmbedders(
  graph: Graph,
  { codings }: NetworkState,
  encodings: Encoding[],
  features: Feature[],
): Embedder[] {
  return codings.map((coding) => {
    const { value } = features[coding.feature];
    const encoding = encodings[coding.feature];
    if (coding.kind === "number") {
      const median = encoding.type === "text" ? 0 : encoding.median;
      return numberEmbedder(graph, coding, value, median);
    }
    const rows = graph.gather(
      graph.constant("int64", [...coding.rowOfLevel, coding.levels]),
      graph.firstColumn(value),
    );
    return (table) => graph.gather(matrix(graph, table), rows);
  });
}

function readRows(
  weights: Float32Array,
  start: number,
  stride: number,
  [rows, columns]: number[],
): number[][] {
  return Array.from({ length: rows }, (_, row) => {
    const from = start + row * stride;
    return [...weights.subarray(from, from + columns)];
  });
}

function activate(graph: Graph, sums: string, { activation }: NetworkState) {
  if (activation === "relu") return graph.where(graph.less(0, sums), sums, 0);
  const place = clamp(graph, graph.multiply(sums, 0.5), -1, 1);
  const bend = graph.subtract(
    0.75,
    graph.multiply(0.25, graph.multiply(place, place)),
  );
  return graph.multiply(sums, graph.add(0.5, graph.multiply(place, bend)));
}

/** Rows × outputs. */
export function networkScores(
  graph: Graph,
  state: NetworkState,
  encodings: Encoding[],
  features: Feature[],
): string {
  const { layers, slots } = layOut(state);
  const embedders = listEmbedders(graph, state, encodings, features);
  // A network that reads no feature still gives a score for each row.
  const zeros = () =>
    graph.multiply(
      0,
      graph.cast(
        graph.isKnown(graph.cast(features[0].value, "double")),
        "double",
      ),
    );
  const scoresOf = (weights: Float32Array) => {
    const embed = ({ column, table, lanes }: Slot) => {
      const shape = [tableRows(state.codings[column]), lanes];
      return embedders[column](readRows(weights, table, LANES, shape));
    };
    const pass = (values: string, layer: Layer, depth: number) => {
      const { inputs, units, columns, biases } = layer;
      const factors = readRows(weights, layer.matrix, columns, [
        Math.max(1, inputs),
        units,
      ]);
      const sums = graph.add(
        graph.apply("MatMul", [values, matrix(graph, factors)]),
        graph.constant("double", [...weights.subarray(biases, biases + units)]),
      );
      return depth < layers.length - 1 ? activate(graph, sums, state) : sums;
    };
    const inputs =
      slots.length > 0
        ? graph.apply("Concat", slots.map(embed), { axis: 1 })
        : zeros();
    return layers.reduce(pass, inputs);
  };
  const sum = state.networks.map(scoresOf).reduce((a, b) => graph.add(a, b));
  const mean = graph.divide(sum, state.networks.length);
  return graph.add(state.offset, graph.multiply(state.unit, mean));
}
