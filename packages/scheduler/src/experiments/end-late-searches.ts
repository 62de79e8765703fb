import type { Services } from "../services.js";
import { enqueue } from "../tasks/enqueue.js";
import { advanceEntries } from "./advance-experiment.js";
import { lockExperiment } from "./lock-experiment.js";
import { findExperiment } from "./stored-experiment.js";

/** The end of any task also checks the time budget. This is for when no task ends. */
export async function endLateSearches(
  services: Services,
  { onlyUncut = false } = {},
): Promise<void> {
  const { db } = services;
  const late = await db.$queryRaw<{ id: string }[]>`
    SELECT id FROM experiments WHERE status = 'running' AND deadline_at < now()
      AND NOT (${onlyUncut} AND ran_out_of_time)`;
  for (const { id } of late) {
    const released = await db.$transaction(async (tx) => {
      const experiment = (await lockExperiment(tx, id))
        ? await findExperiment(tx, id)
        : undefined;
      return experiment?.status === "running"
        ? advanceEntries(tx, experiment, [])
        : [];
    });
    await enqueue(services, released);
  }
}
