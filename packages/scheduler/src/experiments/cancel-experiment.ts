import type { Database } from "../database.js";
import { lockExperiment, noSuchExperiment } from "./lock-experiment.js";

/**
 * No result is recorded after this commits. Workers watch their tasks' status, and stop.
 * Results so far stay, and an experiment that has ended keeps its status.
 */
export function cancelExperiment(
  db: Database,
  experimentId: string,
): Promise<void> {
  return db.$transaction(async (tx) => {
    if (!(await lockExperiment(tx, experimentId))) {
      throw noSuchExperiment(experimentId);
    }
    await tx.task.updateMany({
      where: {
        experimentId,
        status: { in: ["blocked", "pending", "running"] },
      },
      data: { status: "cancelled" },
    });
    await tx.candidate.updateMany({
      where: { experimentId, status: "pending" },
      data: { status: "cancelled" },
    });
    await tx.experiment.updateMany({
      where: { id: experimentId, status: { in: ["queued", "running"] } },
      data: { status: "cancelled", finishedAt: new Date() },
    });
  });
}
