import {
  findEnsemble,
  isEnsemble,
  keepsFits,
  type Handover,
} from "@gridfold/learn";
import type { Candidate } from "@gridfold/spec";
import { readWhole } from "../chunks.js";
import { readModelFile } from "../models/read-model.js";
import type { Services } from "../services.js";
import type { ClaimedTask } from "../tasks/claimed-task.js";
import { fitIdOf } from "./fits.js";

/** The candidates whose fits a task reads, and those whose models it reads. */
function needsOf({ kind, candidates, experiment }: ClaimedTask): {
  fitted: Candidate[];
  refitted: Candidate[];
} {
  const { models } = experiment.config;
  if (kind === "ensemble") {
    const fitted = candidates.filter((each) => !isEnsemble(each));
    return { fitted, refitted: findEnsemble(models)?.foldModels ? [] : fitted };
  }
  return {
    fitted: candidates.filter(
      ({ entry }) => kind === "refit" && keepsFits(models, entry),
    ),
    refitted: kind === "refitAll" ? candidates : [],
  };
}

export async function readHandover(
  { db, pool }: Services,
  task: ClaimedTask,
): Promise<Handover> {
  const { id: experimentId, plan } = task.experiment;
  const { fitted, refitted } = needsOf(task);
  const handover: Handover = { fits: [], winners: [] };
  for (const { index: candidate } of fitted) {
    for (const fold of plan.folds.keys()) {
      const id = fitIdOf(experimentId, candidate, fold);
      const bytes = await readWhole(pool, "fit", id);
      if (!bytes) throw new Error(`The stored fit ${id} is missing.`);
      handover.fits.push({ candidate, fold, bytes });
    }
  }
  for (const { index: candidate } of refitted) {
    const { id } = await db.model.findFirstOrThrow({
      where: { experimentId, candidateIndex: candidate, onAllRows: false },
      select: { id: true },
    });
    handover.winners.push({ candidate, file: await readModelFile(pool, id) });
  }
  return handover;
}
