import { hasEnded, Refusal } from "@gridfold/spec";
import type { Database } from "../database.js";
import { lockExperiment, noSuchExperiment } from "./lock-experiment.js";

/** Removes an experiment that has ended, with its scores and models. */
export function deleteExperiment(db: Database, id: string): Promise<void> {
  return db.$transaction(async (tx) => {
    if (!(await lockExperiment(tx, id))) throw noSuchExperiment(id);
    const { status } = await tx.experiment.findUniqueOrThrow({
      where: { id },
      select: { status: true },
    });
    if (!hasEnded(status)) {
      throw new Refusal(
        `The experiment is ${status}. Cancel it before you delete it.`,
        "conflict",
      );
    }
    await tx.experiment.delete({ where: { id }, select: { id: true } });
  });
}
