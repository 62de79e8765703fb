import { createRequire } from "node:module";
import path from "node:path";
import { createBullBoard } from "@bull-board/api";
import { BullMQAdapter } from "@bull-board/api/bullMQAdapter";
import { ExpressAdapter } from "@bull-board/express";
import {
  experimentsOfFailed,
  listQueues,
  readFleet,
  retryExperiment,
  type Services,
} from "@gridfold/scheduler";
import { Router, type RequestHandler } from "express";

/** bull-board cannot find its own page from inside a bundle. */
const uiBasePath = path.dirname(
  createRequire(import.meta.resolve("@bull-board/api")).resolve(
    "@bull-board/ui/package.json",
  ),
);

/** bull-board's page asks a font service for its fonts, and Gridfold loads nothing from outside. */
const dropOutsideLinks: RequestHandler = (_, response, next) => {
  const send = response.send.bind(response);
  response.send = (body: unknown) =>
    send(
      typeof body === "string" && body.startsWith("<!DOCTYPE")
        ? body.replace(/<link href="https:[^>]*>/g, "")
        : body,
    );
  next();
};

/** Postgres says what is owed, so a job that was only put back in the queue would do nothing. */
function retryButtons(services: Services): Router {
  const router = Router();
  async function retry(jobIds: string[]): Promise<boolean> {
    const experiments = await experimentsOfFailed(services, jobIds);
    for (const id of experiments) await retryExperiment(services, id);
    return experiments.length > 0;
  }

  router.put(
    "/api/queues/:queue/:job/retry",
    async (request, response, next) => {
      if (await retry([request.params.job])) response.status(204).end();
      else next();
    },
  );
  router.put("/api/queues/:queue/retry/failed", async ({ params }, _, next) => {
    if ((await listQueues(services.db)).includes(params.queue)) {
      await retry(await services.queue.jobIds(["failed"], params.queue));
    }
    next();
  });
  return router;
}

/** A worker with trainers waits on no one queue, so BullMQ cannot see it. The board must not then say that there is none. */
class QueueAdapter extends BullMQAdapter {
  constructor(
    private readonly services: Services,
    name: string,
  ) {
    super(services.queue.named(name));
  }

  override async getWorkers() {
    const seen = await super.getWorkers();
    if (seen?.length !== 0) return seen;
    const { items } = await readFleet(this.services.db);
    return items.some(({ trainers }) => trainers.length > 0) ? null : seen;
  }
}

export function queueBoard(services: Services, basePath: string): Router {
  const serverAdapter = new ExpressAdapter().setBasePath(basePath);
  const { replaceQueues } = createBullBoard({
    queues: [new BullMQAdapter(services.queue.bull)],
    serverAdapter,
    options: {
      uiBasePath,
      uiConfig: {
        boardTitle: "Gridfold",
        miscLinks: [{ text: "Dashboard", url: "/" }],
      },
    },
  });
  const showAllQueues: RequestHandler = async (_, __, next) => {
    const names = await listQueues(services.db).catch(() => undefined);
    if (names) {
      replaceQueues(names.map((name) => new QueueAdapter(services, name)));
    }
    next();
  };
  return Router()
    .use("/api", showAllQueues)
    .use(
      dropOutsideLinks,
      retryButtons(services),
      serverAdapter.getRouter() as Router,
    );
}
