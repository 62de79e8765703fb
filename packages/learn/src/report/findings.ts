import type { PredictionCost } from "@gridfold/spec";
import { dealBuckets } from "../study/buckets.js";
import type { Study } from "../study/study.js";
import { scoreBaseline, type BaselineScores } from "./baseline.js";
import { bootstrap, BOOTSTRAP_BUCKETS, type Intervals } from "./bootstrap.js";
import { findCopiedRows, type CopiedRows } from "./copied-rows.js";
import { findFillValues, type FillValue } from "./fill-values.js";
import { findLeak, type Leak } from "./leak.js";
import type { Predicted } from "./predicted.js";
import { scoredVariance } from "./scored-variance.js";

/** What a verdict needs to know of the rows. It is plain JSON. */
export interface Findings {
  /** 95% bootstrap intervals of the test scores. Empty without test rows. */
  intervals: Intervals;
  baseline: BaselineScores;
  leak: Leak | null;
  /** Engine 1 recorded none of the rest. */
  copied?: CopiedRows | null;
  fills?: FillValue[];
  scoredVariance?: number;
  /** Whether the refit's solver gave up. */
  unconverged?: boolean;
  ensemble?: EnsembleFindings;
}

export interface EnsembleFindings {
  /** Every candidate that was weighed, by its index. */
  weights: { index: number; weight: number }[];
  /** Its mean over the folds, less what choosing the weights gained there, and plus what averaging the fold models gains. */
  expectedScore: number;
  /** These two are measured, and so differ from run to run. */
  cost: PredictionCost;
  bestMember: { index: number; cost: PredictionCost };
}

export function gatherFindings(
  study: Study,
  test: Predicted | undefined,
): Findings {
  return {
    intervals: test
      ? bootstrap(
          test,
          dealBuckets(study, test.rows, BOOTSTRAP_BUCKETS),
          study.settings.seed,
        )
      : {},
    baseline: scoreBaseline(study),
    ...findLeak(study),
    copied: findCopiedRows(study),
    fills: findFillValues(study),
    scoredVariance: scoredVariance(study),
  };
}
