import {
  countByStatus,
  finishesWithin,
  readFleet,
  type Services,
} from "@gridfold/scheduler";
import { experimentStatus, VERSION } from "@gridfold/spec";
import type { RequestHandler } from "express";
import { collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";

const PATIENCE_MS = 2000;
const TASK_STATUSES = ["blocked", "pending", "running", "completed", "failed"];

/** The fleet's figures are read from Postgres at each scrape, so every API process gives the same. */
async function readFleetMetrics({ db, queue }: Services): Promise<Registry> {
  const registry = new Registry();
  const gauge = (name: string, help: string, labelNames: string[] = []) =>
    new Gauge({
      name: `gridfold_${name}`,
      help,
      labelNames,
      registers: [registry],
    });
  const byStatus = (
    name: string,
    help: string,
    statuses: string[],
    countOf: (status: string) => number,
  ) => {
    const counts = gauge(name, help, ["status"]);
    for (const status of statuses) counts.set({ status }, countOf(status));
  };

  const queueAnswers = finishesWithin(
    PATIENCE_MS,
    queue.bull.getWaitingCount(),
  ).catch(() => false);
  const [{ items, backlog }, counts] = await Promise.all([
    readFleet(db),
    countByStatus(db),
  ]);
  const countIn = (list: keyof typeof counts) => (status: string) =>
    counts[list].find((each) => each.status === status)?.count ?? 0;
  gauge("backlog_tasks", "Tasks that wait for a worker").set(backlog.tasks);
  gauge(
    "backlog_seconds",
    "Estimated thread-seconds of work left in all experiments",
  ).set(backlog.seconds);
  byStatus("tasks", "Tasks by status", TASK_STATUSES, countIn("tasks"));
  byStatus(
    "experiments",
    "Experiments by status",
    experimentStatus.options,
    countIn("experiments"),
  );
  byStatus(
    "workers",
    "Live workers by status",
    ["idle", "busy", "refusing"],
    (status) => items.filter((worker) => worker.status === status).length,
  );
  gauge("worker_threads", "Tasks that the workers can run at once").set(
    items.reduce(
      (sum, { status, concurrency }) =>
        sum + (status === "refusing" ? 0 : concurrency),
      0,
    ),
  );
  gauge("queue_up", "Whether the queue answers", ["backend"]).set(
    { backend: queue.backend },
    Number(await queueAnswers),
  );
  gauge("info", "The API's version", ["version"]).set({ version: VERSION }, 1);
  return registry;
}

export function createMetrics(services: Services): {
  measure: RequestHandler;
  serve: RequestHandler;
} {
  const own = new Registry();
  collectDefaultMetrics({ register: own });
  const durations = new Histogram({
    name: "gridfold_http_request_seconds",
    help: "The time that this process took to answer",
    labelNames: ["method", "route", "status"],
    buckets: [0.005, 0.025, 0.1, 0.5, 2.5, 10],
    registers: [own],
  });

  return {
    measure(request, response, next) {
      const stop = durations.startTimer();
      response.on("finish", () => {
        // A route's pattern, never its address, or there would be a series for every id.
        const { path } = (request.route ?? {}) as { path?: unknown };
        stop({
          method: request.method,
          route: typeof path === "string" ? path : "other",
          status: response.statusCode,
        });
      });
      next();
    },
    async serve(_, response) {
      const all = Registry.merge([await readFleetMetrics(services), own]);
      response.set("Content-Type", all.contentType).end(await all.metrics());
    },
  };
}
