import { setTimeout as sleep } from "node:timers/promises";
import {
  completeTask,
  isUnreachable,
  type ClaimedTask,
  type Services,
  type TaskResult,
} from "@gridfold/scheduler";

const MOST_TRIES = 60;
const PAUSE_MS = 1000;

/** A finished fit is worth holding on to while Postgres restarts. False if it is no longer needed. */
export async function recordResult(
  services: Services,
  task: ClaimedTask,
  { result, durationMs }: { result: TaskResult; durationMs: number },
  signal: AbortSignal,
): Promise<boolean> {
  for (let tries = 1; ; tries++) {
    try {
      return await completeTask(services, task, result, durationMs);
    } catch (error) {
      if (!isUnreachable(error) || tries === MOST_TRIES) throw error;
      await sleep(PAUSE_MS, undefined, { signal });
    }
  }
}
