import assert from "node:assert";
import {
  combine,
  describeModel,
  fitFold,
  fitOnAllRows,
  forecast,
  growPart,
  keepFit,
  loadModel,
  ownOutOfFold,
  packTree,
  refit,
  saveModel,
  scoreFold,
  type FoldContext,
  type KeptFit,
  type Study,
} from "@gridfold/learn";
import type { TaskResult } from "@gridfold/scheduler";
import type { Work } from "./executor.js";

function score(study: Study, { task }: Work, context: FoldContext): TaskResult {
  const fits: KeptFit[] = [];
  const keeping = { ...context, onKept: (fit: KeptFit) => void fits.push(fit) };
  const scores = task.folds.flatMap((fold, done) => {
    context.onProgress?.(done / task.folds.length);
    return scoreFold(study, task.candidates, fold, keeping);
  });
  return { kind: "score", scores, fits };
}

/** Does what each kind of task is for. */
export function runTask(
  study: Study,
  work: Work,
  context: FoldContext,
): TaskResult {
  const { task, handover } = work;
  const { kind, candidates, folds } = task;
  const [winner] = candidates;
  assert(winner, "A task is released with its candidates");
  switch (kind) {
    case "score":
      return score(study, work, context);
    case "part": {
      const trees = growPart(study, candidates, folds[0], task.trees, context);
      return { kind, values: trees.map(packTree) };
    }
    case "member": {
      const fits = folds.map((fold) =>
        keepFit(study, winner, fold, fitFold(study, winner, fold, context)),
      );
      return { kind, fits };
    }
    case "ensemble": {
      const { model, ...made } = combine(study, candidates, handover);
      return { kind, description: describeModel(model), ...made };
    }
    case "forecast":
      assert(task.forecast, "A forecast task has its request");
      return { kind, values: forecast(study, winner, task.forecast) };
    case "refitAll": {
      const [scored] = handover.winners.map(({ file }) => loadModel(file));
      assert(scored, "A refit on all rows is handed its winner");
      const model = fitOnAllRows(study, winner, scored, context);
      return {
        kind,
        file: saveModel(model),
        description: describeModel(model),
      };
    }
    case "refit": {
      const outOfFold = ownOutOfFold(study, winner, handover.fits);
      const { model, ...report } = refit(study, winner, context, outOfFold);
      const description = describeModel(model);
      return { kind, file: saveModel(model), description, ...report };
    }
  }
}
