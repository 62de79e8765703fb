import { once } from "node:events";
import {
  finishesWithin,
  keepMaintaining,
  leadDeployment,
  type Services,
} from "@gridfold/scheduler";
import { createApp } from "./app.js";
import { ChangeFeed } from "./changes.js";
import { Importer } from "./imports/importer.js";
import { sweepScratch } from "./imports/scratch.js";
import type { Listener } from "./listen.js";
import { Predictor } from "./predictions/predictor.js";

export { listen, type Listener } from "./listen.js";

const CLOSE_MS = 2000;

export interface RunningApi {
  /** Lets requests in hand finish for a moment, and fails the imports that are under way. */
  stop(): Promise<void>;
}

export async function startApi(
  services: Services,
  listener: Listener,
  { expectsDownload = false } = {},
): Promise<RunningApi> {
  const { server } = listener;
  const secret = await leadDeployment(services.db);
  await sweepScratch(services.settings.dataDir);
  const importer = new Importer(services);
  const predictor = new Predictor(services, expectsDownload);
  const changes = new ChangeFeed(services);
  listener.serve(createApp(services, { importer, predictor, changes, secret }));
  const stopMaintaining = keepMaintaining(services);

  return {
    async stop() {
      stopMaintaining();
      changes.close();
      await finishesWithin(
        CLOSE_MS,
        Promise.all([once(server.close(), "close"), importer.close()]),
      );
      server.closeAllConnections();
      await predictor.close();
    },
  };
}
