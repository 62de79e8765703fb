import assert from "node:assert";
import { modelType } from "@gridfold/learn";
import {
  LEAST_CHANCE,
  type Coefficients,
  type Encoding,
  type Fit,
  type Members,
} from "@gridfold/learn/parts";
import { problemOf, quote, Refusal } from "@gridfold/spec";
import { boostedScores } from "./boosted.js";
import {
  buildFeatures,
  columnsOfMember,
  type Columns,
  type Feature,
} from "./features.js";
import type { Graph } from "./graph.js";
import { linearScores } from "./linear.js";
import { networkScores } from "./network.js";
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

function fromLogOdds(graph: Graph, scores: string, outputs: number): string {
  return outputs === 1
    ? sigmoid(graph, scores)
    : graph.apply("Softmax", [scores], { axis: 1 });
}

/** The twin of learn's `sharpen`. */
function sharpen(
  graph: Graph,
  probabilities: string,
  outputs: number,
  sharpness: number,
): string {
  const logOf = (chance: string) =>
    graph.apply("Log", [
      graph.where(graph.less(chance, LEAST_CHANCE), LEAST_CHANCE, chance),
    ]);
  const logs = logOf(probabilities);
  const logOdds =
    outputs === 1
      ? graph.subtract(logs, logOf(graph.subtract(1, probabilities)))
      : logs;
  return fromLogOdds(graph, graph.multiply(sharpness, logOdds), outputs);
}

/** It adds the fits in the order that learn's models/ensemble.ts does. */
function memberScores(
  graph: Graph,
  { members, sharpness }: Members,
  encodings: Encoding[],
  features: Feature[],
  outputs: number,
): string {
  const terms = members.flatMap(({ weight, fits }) =>
    fits.map((fit) => {
      const inputs = columnsOfMember(graph, fit, encodings, features);
      return graph.multiply(weight / fits.length, scoresOf(graph, fit, inputs));
    }),
  );
  const mean = terms.reduce((sum, term) => graph.add(sum, term));
  return sharpness === undefined
    ? mean
    : sharpen(graph, mean, outputs, sharpness);
}

/** By the form of a model's state. */
const WRITERS = {
  coefficients: (graph, state, encodings, features) =>
    linearScores(graph, coefficientsOf(state), encodings, features),
  trees: treeScores,
  boosted: boostedScores,
  network: networkScores,
  members: memberScores,
} satisfies Record<string, Writer>;

/** Before any work, since a large ensemble takes seconds. `member` is the fit's name in an ensemble. */
export function checkExportable({ type, state }: Fit, member?: string): void {
  const { exportsAs, keepsRows, usesTrainer } = modelType(type);
  if (exportsAs === "members") {
    for (const { model, fits } of (state as Members).members) {
      for (const fit of fits) checkExportable(fit, model);
    }
  }
  if (exportsAs) return;
  const subject =
    member === undefined
      ? `A ${type} model`
      : `This ensemble's member ${quote(member)} is a ${type} model, which`;
  if (usesTrainer) {
    throw new Refusal(
      `${subject} cannot be exported to ONNX: only its trainer knows its form. Predict through the API, or with \`gridfold predict\`.`,
    );
  }
  const reason = keepsRows
    ? ": it predicts from all its training readings, and ONNX has no operator for that"
    : "";
  throw new Refusal(
    `${subject} cannot be exported to ONNX${reason}. ` +
      "Download the model file, and use `gridfold predict` or the library.",
  );
}

/** Rows × outputs: numbers, or probabilities. */
export function scoresOf(graph: Graph, fit: Fit, inputs: Columns): string {
  const { state, encodings, logTarget } = fit;
  const type = modelType(fit.type);
  assert(type.exportsAs, "`checkExportable` comes first");
  const features = buildFeatures(graph, fit, inputs);
  const { kind, outputs } = problemOf(fit);
  const write: Writer = WRITERS[type.exportsAs];
  const scores = write(graph, state as never, encodings, features, outputs);
  if (logTarget) {
    const { factor, most } = logTarget;
    const believed = graph.where(graph.less(most, scores), most, scores);
    return graph.multiply(factor, graph.apply("Exp", [believed]));
  }
  if (type.givesLogOdds?.(state)) return fromLogOdds(graph, scores, outputs);
  return kind === "binary" ? bounded(graph, scores) : scores;
}
