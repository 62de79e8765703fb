import type { Metrics } from "@gridfold/spec";
import type { Ranking } from "../problem/ranking.js";

/** A winner's predictions for some of the study's rows. */
export interface Predicted {
  rows: Uint32Array;
  actual: Float64Array;
  predicted: Float64Array;
  metrics: Metrics;
  /** Only a classification has one. */
  ranking: Ranking | undefined;
}
