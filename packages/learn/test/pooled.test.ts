import { foldMetrics } from "@gridfold/spec";
import { expect, test } from "vitest";
import { measure, poolScores, refit, scoreFold } from "../src/index.js";
import { candidatesOf, studyOf, outcomeOf } from "./support/tables.js";
import { PLAIN } from "./support/verdicts.js";

test.each([
  { folds: 7 },
  { folds: 3, repeats: 2, sampleRows: 20 },
  { method: "holdout", repeats: 3 },
])(
  "pooling the folds of %j is scoring all their predictions at once",
  (validation) => {
    const study = studyOf(PLAIN, {
      validation: { testFraction: 0.2, ...validation },
    });
    // A tree without a split predicts its training rows' mean.
    const candidates = candidatesOf("tree", [{ maxDepth: 0 }]);
    const [actual, predicted, scores, sizes] = [[], [], [], []];
    for (let fold = 0; fold < study.foldCount; fold++) {
      const { partition, split } = study.foldAt(fold);
      const trained = study.targetsOf(partition.rowsOf(split.train));
      const mean = trained.reduce((sum, value) => sum + value) / trained.length;
      const scored = study.targetsOf(partition.scoredRowsOf(split.scored));
      actual.push(...scored);
      predicted.push(...scored.map(() => mean));
      scores.push(scoreFold(study, candidates, fold)[0].metrics);
      sizes.push({ scoredRows: scored.length });
    }
    const { scoredVariance } = refit(study, candidates[0]).findings;
    const pooled = poolScores(scores, sizes, scoredVariance);
    const plain = measure(
      outcomeOf(actual, predicted),
      foldMetrics("regression"),
    );
    for (const [metric, value] of Object.entries(plain)) {
      expect(pooled[metric]).toBeCloseTo(value, 9);
    }
  },
);
