import { modelType, type SavedModel } from "@gridfold/learn";
import type { Coefficients, EnsembleState } from "@gridfold/learn/parts";
import { Refusal, type Classes } from "@gridfold/spec";
import { buildFeatures } from "./features.js";
import { Graph } from "./graph.js";
import { listInputs } from "./inputs.js";
import { linearScore } from "./linear.js";
import { encodeModel, type ElementType } from "./protobuf.js";
import { treeScore } from "./trees.js";

function sigmoid(graph: Graph, score: string): string {
  return graph.divide(
    1,
    graph.add(1, graph.apply("Exp", [graph.apply("Neg", [score])])),
  );
}

function predictionOf(graph: Graph, model: SavedModel): string {
  const { type, state, encodings } = model;
  const { exportsAs, keepsRows } = modelType(type);
  if (!exportsAs) {
    const reason = keepsRows
      ? ": it predicts from all its training readings, and ONNX has no operator for that"
      : "";
    throw new Refusal(
      `A ${type} model cannot be exported to ONNX${reason}. ` +
        "Download the model file, and use `gridfold predict` or the library.",
    );
  }
  const features = buildFeatures(graph, model);
  const score =
    exportsAs === "coefficients"
      ? linearScore(graph, state as Coefficients, encodings, features)
      : treeScore(graph, state as EnsembleState, encodings, features);
  return modelType(type).givesLogOdds?.(state) ? sigmoid(graph, score) : score;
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

/** A whole pipeline as an ONNX file, with an input for each of the dataset's columns that it reads. */
export function exportOnnx(model: SavedModel): Uint8Array {
  const { type, target, classes, params, provenance } = model;
  const graph = new Graph(listInputs(model));
  const value = predictionOf(graph, model);
  if (classes) {
    const [table, labelType] = labelTable(graph, classes);
    const label = graph.gather(
      table,
      graph.cast(graph.less(0.5, value), "int64"),
    );
    graph.output(label, {
      name: "prediction",
      type: labelType,
      description: target,
    });
    graph.output(value, {
      name: "probability",
      type: "double",
      description: `Of ${classes[1]}.`,
    });
  } else {
    graph.output(value, {
      name: "prediction",
      type: "double",
      description: target,
    });
  }
  return encodeModel(provenance?.model ?? type, graph.finish(), {
    gridfold: JSON.stringify({ type, target, classes, params, ...provenance }),
  });
}
