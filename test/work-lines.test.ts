import { expect, test } from "vitest";
import { outcomeLines, workLine } from "../apps/cli/src/output/experiment.js";

test("the work of halving is no product, and is not called shared", () => {
  expect(
    workLine({
      candidates: 18,
      folds: 3,
      fits: 72,
      sharedFits: 72,
      refits: 1,
      tasks: 9,
    }),
  ).toBe(
    "18 candidates on 3 folds, over several rounds: 72 fits; with 1 refit, 9 tasks",
  );
});

test("candidates that were not completed are accounted for", () => {
  const tally = {
    completed: 11,
    pruned: 0,
    failed: 1,
    cancelled: 9,
    pending: 0,
  };
  expect([outcomeLines(501, tally), outcomeLines(11, tally)]).toEqual([
    [
      "Outcome:   of 501 candidates planned, 11 completed, 1 failed, 9 cancelled, 480 not started",
    ],
    [],
  ]);
});
