// The network that training starts from. It gives every row the best constant.
import type { Problem } from "@gridfold/spec";
import { drawUniform } from "../numeric/random.js";
import type { Coding } from "./coding.js";
import { LANES, type Architecture, type Layout } from "./layout.js";
import { recordFloats } from "./records.js";
import type { Settings } from "./settings.js";

/** Biases that differ put the units' bends at different places from the start. */
const BIAS_REACH = 0.5;

export function architectureOf(
  codings: Coding[],
  { hidden, activation, numberWidth, categoryWidth }: Settings,
  { outputs }: Problem,
): Architecture {
  const widths = codings.map((coding) => {
    if (coding.kind === "category") {
      const isPooled = coding.levels < coding.rowOfLevel.length;
      return Math.min(categoryWidth, coding.levels + Number(isPooled));
    }
    const width = coding.isFlag ? 1 : numberWidth;
    return coding.hasGaps ? Math.min(categoryWidth, Math.max(2, width)) : width;
  });
  return { codings, widths, hidden, outputs, activation };
}

/** What the scores start at. A class that training lacks counts as half a row. */
export function constantScores(
  records: Float32Array,
  codings: Coding[],
  { kind, classes }: Problem,
): number[] {
  if (kind === "regression") return [0];
  const stride = recordFloats(codings);
  const totals = classes.map(() => 0.5);
  for (let end = stride; end <= records.length; end += stride) {
    totals[records[end - 2]] += records[end - 1];
  }
  const most = Math.max(...totals);
  return kind === "binary"
    ? [Math.log(totals[1] / totals[0])]
    : totals.map((total) => Math.log(total / most));
}

/**
 * A number starts as itself in its first lane, with an indicator of gaps in its last. A category
 * starts as one-hot if it has a lane for each level. Otherwise it starts at 0, so that a level says
 * nothing until its rows have taught it something.
 */
function startEmbeddings(
  weights: Float32Array,
  { codings, widths }: Architecture,
  { slots }: Layout,
): void {
  for (const { column, lane, lanes, table, slope, bends } of slots) {
    const coding = codings[column];
    if (coding.kind === "number") {
      if (lane === 0) weights[slope] = 1;
      if (coding.hasGaps && lane + lanes === widths[column]) {
        weights[bends + LANES * coding.knots.length + lanes - 1] = 1;
      }
    } else if (coding.levels <= widths[column]) {
      for (let at = 0; at < lanes; at++) {
        weights[table + LANES * (lane + at) + at] = 1;
      }
    }
  }
}

export function startingWeights(
  architecture: Architecture,
  layout: Layout,
  scores: number[],
  key: number,
): Float32Array {
  const weights = new Float32Array(layout.size);
  const { layers } = layout;
  const draw = (at: number, reach: number) => {
    weights[at] = reach * (2 * drawUniform(key, at) - 1);
  };
  layers.slice(0, -1).forEach((layer, depth) => {
    const { inputs, units, columns, matrix, biases } = layer;
    // At first each feature has one lane that is not 0.
    const reach = Math.sqrt(
      depth === 0 ? 1.5 / architecture.codings.length : 3 / inputs,
    );
    for (let unit = 0; unit < units; unit++) {
      draw(biases + unit, BIAS_REACH);
      for (let input = 0; input < inputs; input++) {
        draw(matrix + input * columns + unit, reach);
      }
    }
  });
  weights.set(scores, layers[layers.length - 1].biases);
  startEmbeddings(weights, architecture, layout);
  return weights;
}
