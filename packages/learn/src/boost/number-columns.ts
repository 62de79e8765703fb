import assert from "node:assert";
import { edgeLearner } from "../features/edges.js";
import type { TrainingSet } from "../features/training.js";
import { countBelow } from "../numeric/sorted.js";
import { MOST_BINS, type TrainingColumn } from "./columns.js";

/** Enough to give every bin its share of the rows to within a tenth or so. */
const SAMPLE_ROWS_PER_BIN = 64;
const LEAST_SAMPLE_ROWS = 32_768;

function hasGapsIn(values: Float64Array, rows: Uint32Array): boolean {
  for (let at = 0; at < rows.length; at++) {
    if (Number.isNaN(values[rows[at]])) return true;
  }
  return false;
}

/** More edges than a byte holds are dealt in turn to several columns, so that each threshold is in one. */
function dealEdges(edges: number[]): Float64Array[] {
  const count = Math.max(1, Math.ceil(edges.length / (MOST_BINS - 1)));
  return Array.from({ length: count }, (_, turn) =>
    Float64Array.from(edges.filter((_edge, at) => at % count === turn)),
  );
}

function learnEdges(
  training: TrainingSet,
  maxBin: number,
  copies?: Float64Array,
) {
  const { data, rows } = training;
  const edgesOf = edgeLearner(training, {
    sampleRows: Math.max(LEAST_SAMPLE_ROWS, SAMPLE_ROWS_PER_BIN * maxBin),
    seed: data.settings.seed,
    weights: copies,
    keepsGaps: true,
  });
  return training.columns.flatMap((source, feature) => {
    if (source.type === "text") return [];
    const all = edgesOf(feature, maxBin);
    const hasGaps = data.hasGaps(source) && hasGapsIn(source.values, rows);
    if (all.length === 0 && !hasGaps) return [];
    return dealEdges(all).map((edges) => ({ feature, edges, hasGaps }));
  });
}

/** The columns of the numeric features that vary. `copies` say how many rows each one stands for. */
export function numberColumns(
  training: TrainingSet,
  maxBin: number,
  copies?: Float64Array,
): TrainingColumn[] {
  const learned = training.remember(
    `${maxBin} bins to boost${copies ? " copies" : ""}`,
    () => learnEdges(training, maxBin, copies),
  );
  return learned.map(({ feature, edges, hasGaps }) => {
    const encoding = training.encodings[feature];
    assert(encoding.type !== "text");
    const binCount = edges.length + 1;
    const gapBin = hasGaps ? binCount : countBelow(edges, encoding.median);
    return {
      column: { feature, edges, gapBin },
      binCount,
      isOrdered: true,
      hasGaps,
    };
  });
}
