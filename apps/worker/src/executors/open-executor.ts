import type { Services } from "@gridfold/scheduler";
import { messageOf } from "@gridfold/spec";
import type { Executor } from "./executor.js";
import { computeCommand, ProcessExecutor } from "./processes.js";
import { ThreadExecutor } from "./threads.js";

const MOST_HEAP_MB = 8192;

export function openExecutor(
  { settings, log }: Pick<Services, "settings" | "log">,
  concurrency: number,
): Executor {
  const heapMb = Math.min(
    MOST_HEAP_MB,
    Math.floor(settings.memoryBytes / 2 ** 20),
  );
  switch (settings.executor) {
    case "process":
      return new ProcessExecutor(computeCommand(heapMb));
    case "thread":
      return new ThreadExecutor(concurrency, heapMb, (error) =>
        log.error({ error: messageOf(error) }, "a compute thread died"),
      );
  }
}
