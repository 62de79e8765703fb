import { modelType, USUAL_THRESHOLD, type SavedModel } from "@gridfold/learn";
import type { Coefficients, Encoding } from "@gridfold/learn/parts";
import { problemOf, Refusal, type Classes } from "@gridfold/spec";
import { boostedScores } from "./boosted.js";
import { buildFeatures, type Feature } from "./features.js";
import { Graph } from "./graph.js";
import { listInputs } from "./inputs.js";
import { linearScores } from "./linear.js";
import { networkScores } from "./network.js";
import { encodeModel, type ElementType } from "./protobuf.js";
import { treeScores } from "./trees.js";

type Writer = (
  graph: Graph,
  state: never,
  encodings: Encoding[],
  features: Feature[],
  outputs: number,
) => string;

function sigmoid(graph: Graph, score: string): string {
  return graph.divide(
    1,
    graph.add(1, graph.apply("Exp", [graph.apply("Neg", [score])])),
  );
}

/** As `withinBounds`: least squares can score a row below 0 or above 1, which no probability is. */
function bounded(graph: Graph, score: string): string {
  const atMostOne = graph.where(graph.less(1, score), 1, score);
  return graph.where(graph.less(score, 0), 0, atMostOne);
}

function coefficientsOf(state: unknown): Coefficients[] {
  const linear = state as Coefficients | { byClass: Coefficients[] };
  return "byClass" in linear ? linear.byClass : [linear];
}

/** By the form of a model's state. */
const WRITERS = {
  coefficients: (graph, state, encodings, features) =>
    linearScores(graph, coefficientsOf(state), encodings, features),
  trees: treeScores,
  boosted: boostedScores,
  network: networkScores,
} satisfies Record<string, Writer>;

/** Rows × outputs. */
function predictionOf(graph: Graph, model: SavedModel): string {
  const { type, state, encodings } = model;
  const { exportsAs, keepsRows } = modelType(type);
  if (!exportsAs || exportsAs === "members") {
    const reason = keepsRows
      ? ": it predicts from all its training readings, and ONNX has no operator for that"
      : "";
    throw new Refusal(
      `A ${type} model cannot be exported to ONNX${reason}. ` +
        "Download the model file, and use `gridfold predict` or the library.",
    );
  }
  const features = buildFeatures(graph, model);
  const { kind, outputs } = problemOf(model);
  const write: Writer = WRITERS[exportsAs];
  const scores = write(graph, state as never, encodings, features, outputs);
  if (!modelType(type).givesLogOdds?.(state)) {
    return kind === "binary" ? bounded(graph, scores) : scores;
  }
  return outputs === 1
    ? sigmoid(graph, scores)
    : graph.apply("Softmax", [scores], { axis: 1 });
}

function labelTable(
  graph: Graph,
  classes: Classes,
): [table: string, type: ElementType] {
  if (typeof classes[0] === "string") {
    return [graph.strings(classes.map(String)), "string"];
  }
  const type = typeof classes[0] === "boolean" ? "bool" : "double";
  return [graph.constant(type, classes.map(Number)), type];
}

/** The graph's own `callClasses`. ArgMax, like it, takes the first of equals. */
function addClassOutputs(
  graph: Graph,
  model: SavedModel,
  probabilities: string,
): void {
  const { classes, outputs } = problemOf(model);
  const { target, threshold = USUAL_THRESHOLD } = model;
  const called =
    outputs === 1
      ? graph.cast(graph.less(threshold, probabilities), "int64")
      : graph.apply("ArgMax", [probabilities], { axis: 1 });
  const [table, type] = labelTable(graph, classes);
  graph.output(graph.gather(table, called), {
    name: "prediction",
    type,
    description: target,
  });
  graph.output(probabilities, {
    name: outputs === 1 ? "probability" : "classProbabilities",
    type: "double",
    rowShape: [outputs],
    description: `Of ${classes.slice(-outputs).join(", ")}.`,
  });
}

/** A whole pipeline as an ONNX file, with an input for each of the dataset's columns that it reads. */
export function exportOnnx(model: SavedModel): Uint8Array {
  const { type, target, classes, threshold, params, provenance } = model;
  const graph = new Graph(listInputs(model));
  const value = predictionOf(graph, model);
  if (classes) addClassOutputs(graph, model, value);
  else {
    graph.output(value, {
      name: "prediction",
      type: "double",
      description: target,
    });
  }
  const about = { type, target, classes, threshold, params, ...provenance };
  return encodeModel(provenance?.model ?? type, graph.finish(), {
    gridfold: JSON.stringify(about),
  });
}
