import { USUAL_THRESHOLD, type SavedModel } from "@gridfold/learn";
import { problemOf, type Classes } from "@gridfold/spec";
import { readColumns } from "./features.js";
import { Graph } from "./graph.js";
import { listInputs } from "./inputs.js";
import { encodeModel, type ElementType } from "./protobuf.js";
import { checkExportable, scoresOf } from "./scores.js";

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
  checkExportable(model);
  const graph = new Graph(listInputs(model));
  const value = scoresOf(graph, model, readColumns(graph, model));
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
