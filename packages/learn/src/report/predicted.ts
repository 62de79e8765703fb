import type { Metrics } from "@gridfold/spec";
import type { Outcome } from "../problem/outcome.js";

/** A winner's predictions for some of the study's rows. */
export interface Predicted {
  rows: Uint32Array;
  outcome: Outcome;
  metrics: Metrics;
}
