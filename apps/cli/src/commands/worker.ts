import { openServices, readSettings } from "@gridfold/scheduler";
import { startWorker } from "@gridfold/worker";
import { untilAborted, watchStopSignals } from "../signals.js";
import { findDatabase } from "../stack/find-database.js";

export async function worker({
  concurrency,
}: {
  concurrency: number;
}): Promise<void> {
  const signal = watchStopSignals();
  const services = await openServices(await findDatabase(readSettings()));
  const running = await startWorker(services, concurrency);
  console.log(
    `Worker ${running.id} is running with concurrency ${concurrency}, on ${services.queue.backend}`,
  );
  await untilAborted(signal);
  await running.stop();
  await services.close();
}
