import { findOvertaker, type Services } from "@gridfold/scheduler";
import type { TaskRunner } from "./task-runner.js";

/** A fit that has run for this long may keep a small experiment waiting for much longer. */
const LONG_FIT_MS = 3000;

/** While long fits fill all the worker's places, runs other experiments' small tasks beside them. */
export async function letSmallTasksOvertake(
  { db }: Services,
  runner: TaskRunner,
  concurrency: number,
  isWorking: () => boolean,
): Promise<void> {
  while (isWorking() && runner.countRunningFor(LONG_FIT_MS) >= concurrency) {
    const taskId = await findOvertaker(db);
    if (
      taskId === undefined ||
      (await runner.run(taskId)).status !== "completed"
    ) {
      return;
    }
  }
}
