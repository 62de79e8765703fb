import type { LearningCurve } from "@gridfold/spec";
import type { Architecture } from "./layout.js";
import type { TargetScale } from "./records.js";

export interface NetworkState extends Architecture, TargetScale {
  givesLogOdds: boolean;
  /** The weights of each, as layout.ts places them. Their scores are averaged. */
  networks: Float32Array[];
  /** That of the first network. */
  curve: LearningCurve;
  /** One for each coding. */
  importances: number[];
}
