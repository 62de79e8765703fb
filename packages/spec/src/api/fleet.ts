import { z } from "zod";
import { trainerOffer } from "../trainer.js";

export const serverView = z.object({
  name: z.literal("Gridfold"),
  version: z.string(),
  hasToken: z
    .boolean()
    .describe("Whether requests need the token or a sign-in."),
  datasets: z.string(),
  experiments: z.string(),
  models: z.string(),
  workers: z.string(),
  queues: z.string(),
  docs: z.string(),
});
export type ServerView = z.output<typeof serverView>;

const workerView = z
  .object({
    id: z.string(),
    host: z.string(),
    version: z.string(),
    status: z.enum(["idle", "busy", "refusing"]),
    reason: z.string().nullable().describe("Why it refuses work."),
    concurrency: z.int(),
    trainers: z.array(trainerOffer),
    memory: z
      .object({ budgetBytes: z.number(), reservedBytes: z.number() })
      .describe(
        "What its tasks may take together, and what those in hand are estimated to need.",
      ),
    tasks: z.array(
      z.object({
        id: z.string(),
        label: z.string(),
        experiment: z.string(),
        startedAt: z.iso.datetime(),
      }),
    ),
    startedAt: z.iso.datetime(),
    seenAt: z.iso.datetime(),
  })
  .meta({ id: "Worker" });
export type WorkerView = z.output<typeof workerView>;

export const fleetView = z.object({
  items: z.array(workerView),
  nextCursor: z.null(),
  backlog: z.object({
    tasks: z.int().describe("Those that wait for a worker."),
    seconds: z
      .number()
      .describe("How long one thread would need for all that is left to do."),
  }),
});
export type FleetView = z.output<typeof fleetView>;

/** What `GET /events` sends: that something changed, and should be read again. */
export const changeEvent = z.object({
  kind: z.enum(["experiment", "dataset", "workers"]),
  id: z.string().nullable().describe("Null for workers."),
  status: z
    .string()
    .nullable()
    .describe("Its new status, or `deleted`. Null for workers."),
});
export type ChangeEvent = z.output<typeof changeEvent>;
