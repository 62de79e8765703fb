// A task that needs trainers goes to a queue of its own, whose name lists them with their versions. Only a worker that
// has them all takes jobs from it.
import { findEnsemble } from "@gridfold/learn";
import { distinctTrainers, idOfTrainer, type TrainerRef } from "@gridfold/spec";
import type { StoredExperiment } from "../experiments/stored-experiment.js";
import { MAIN_QUEUE } from "../queue.js";

/** For work on these entries. An ensemble's needs the trainers of all the others. */
export function queueOf(
  { config, plan: { trainers } }: StoredExperiment,
  entries: readonly number[],
): string {
  if (!trainers) return MAIN_QUEUE;
  const needed = entries.includes(findEnsemble(config.models)?.entry ?? -1)
    ? Object.values(trainers)
    : entries.flatMap((entry) => trainers[entry] ?? []);
  return distinctTrainers(needed).map(idOfTrainer).join("+") || MAIN_QUEUE;
}

export function trainerOfId(id: string): Pick<TrainerRef, "name" | "version"> {
  const [name = "", version = ""] = id.split("@");
  return { name, version };
}

export function trainersOfQueue(queue: string) {
  return queue === MAIN_QUEUE ? [] : queue.split("+").map(trainerOfId);
}
