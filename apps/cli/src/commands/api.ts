import { listen, startApi } from "@gridfold/api";
import { openServices, readSettings } from "@gridfold/scheduler";
import { untilAborted, watchStopSignals } from "../signals.js";
import { findDatabase } from "../stack/find-database.js";

export async function api({ port }: { port: number }): Promise<void> {
  const signal = watchStopSignals();
  const settings = await findDatabase(readSettings());
  const listener = await listen(settings, port);
  const services = await openServices(settings);
  const running = await startApi(services, listener);
  console.log(`Gridfold's API is running at ${listener.url}`);
  await untilAborted(signal);
  await running.stop();
  await services.close();
}
