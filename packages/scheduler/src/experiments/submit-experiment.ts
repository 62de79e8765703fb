import { isDeepStrictEqual } from "node:util";
import {
  codeOf,
  messageOf,
  Refusal,
  problemOf,
  settleConfig,
  upgradeConfig,
  type CheckedConfig,
  type Plan,
} from "@gridfold/spec";
import { newId, toJson, type Database, type Transaction } from "../database.js";
import { findReadyDataset } from "../datasets/read-dataset.js";
import { sharedEngine } from "../fleet/deployment.js";
import { forecastRows } from "../forecasts/forecast-rows.js";
import { planExperiment, type Planned } from "@gridfold/planning";
import type { QueuedTask } from "../queue.js";
import { startRound } from "../searches/start-round.js";
import type { Services } from "../services.js";
import { addTasks } from "../tasks/add-tasks.js";
import { enqueue } from "../tasks/enqueue.js";
import { offersFor } from "../trainers/offers.js";
import { advanceEntries } from "./advance-experiment.js";
import type { StoredExperiment } from "./stored-experiment.js";
import { winnerTasks } from "./winner-tasks.js";

const MANY_ROWS = 1000;

/** Returns those that can start. */
async function writeTasks(
  tx: Transaction,
  experiment: StoredExperiment,
  { candidates, schedule }: Planned,
): Promise<QueuedTask[]> {
  const { id, config } = experiment;
  const scoring = await startRound(tx, experiment, candidates, 0);
  const refits = winnerTasks(experiment, schedule);
  const { forecasts, tasks: forecastTasks } = forecastRows(
    id,
    config,
    config.forecasts,
  );
  const forecasting = forecastTasks.map((task) => ({
    ...task,
    entries: [],
    cost: schedule.forecastCosts[task.entry] ?? 0,
  }));

  await tx.forecast.createMany({ data: forecasts });
  const tasks = await addTasks(
    tx,
    experiment,
    [...scoring, ...refits, ...forecasting],
    schedule.refitCosts,
  );
  // The cache may have had all of an entry's first round.
  const released = await advanceEntries(
    tx,
    experiment,
    config.cache ? config.models.keys() : [],
  );
  return [...tasks, ...released];
}

/**
 * Statistics from before an experiment say that it has no rows, so Postgres may take an index
 * that reads all of them to find one. Its own analysis can be a minute away, or never come.
 */
async function updateStatistics({ db, log }: Services): Promise<void> {
  await db.$executeRaw`ANALYZE (SKIP_LOCKED) candidates, tasks`.catch(
    (error: unknown) =>
      log.warn({ error: messageOf(error) }, "could not update statistics"),
  );
}

async function findRepeated(
  db: Database,
  submitted: CheckedConfig,
  idempotencyKey: string | undefined,
) {
  if (idempotencyKey === undefined) return undefined;
  const earlier = await db.experiment.findUnique({ where: { idempotencyKey } });
  if (!earlier) return undefined;
  const plan = earlier.plan as Pick<Plan, "classes" | "auto">;
  const [stored, given] =
    submitted.models === "auto"
      ? [plan.auto?.request, submitted]
      : [
          upgradeConfig(earlier.config),
          settleConfig(submitted, problemOf(plan).kind),
        ];
  if (isDeepStrictEqual(stored, JSON.parse(JSON.stringify(given)))) {
    return { id: earlier.id, isNew: false };
  }
  throw Refusal.at(
    "Idempotency-Key",
    `It was used for ${earlier.id}, which has another config. Use a new key.`,
    "conflict",
  );
}

/** Writes the experiment with its candidates and tasks in one transaction, and then enqueues. */
export async function submitExperiment(
  services: Services,
  submitted: CheckedConfig,
  idempotencyKey?: string,
): Promise<{ id: string; isNew: boolean }> {
  const { db, cache } = services;
  const repeated = await findRepeated(db, submitted, idempotencyKey);
  if (repeated) return repeated;

  const dataset = await findReadyDataset(db, submitted.dataset, "dataset");
  const planned = await planExperiment(
    submitted,
    await cache.open(dataset),
    await offersFor(db, submitted),
  );
  const { config, plan, schedule } = planned;
  const id = newId("exp");
  try {
    const tasks = await db.$transaction(async (tx) => {
      const row = await tx.experiment.create({
        data: {
          id,
          name: config.name,
          datasetId: dataset.id,
          config: toJson(config),
          plan: toJson(plan),
          idempotencyKey,
          engine: await sharedEngine(tx),
          tasksTotal: 0,
          costTotal: 0,
          laterCosts: schedule.laterCosts,
        },
      });
      return writeTasks(tx, { ...row, config, plan }, planned);
    });
    if (planned.candidates.length + tasks.length >= MANY_ROWS) {
      await updateStatistics(services);
    }
    await enqueue(services, tasks);
    return { id, isNew: true };
  } catch (error) {
    // Another request may have used the key, or deleted the dataset, since they were looked up.
    const raced =
      codeOf(error) === "P2002" &&
      (await findRepeated(db, submitted, idempotencyKey));
    if (raced) return raced;
    if (codeOf(error) === "P2003") {
      await findReadyDataset(db, dataset.id, "dataset");
    }
    throw error;
  }
}
