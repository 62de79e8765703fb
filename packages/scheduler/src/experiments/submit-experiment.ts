import { isDeepStrictEqual } from "node:util";
import {
  codeOf,
  counted,
  ENGINE,
  Refusal,
  type ExperimentConfig,
} from "@gridfold/spec";
import { newId, toJson, type Database } from "../database.js";
import { findReadyDataset } from "../datasets/read-dataset.js";
import { forecastRows } from "../forecasts/forecast-rows.js";
import { planExperiment, type Planned } from "../planning/plan-experiment.js";
import type { Services } from "../services.js";
import { enqueue } from "../tasks/enqueue.js";
import { prioritize } from "../tasks/priority.js";

function listTasks(
  experimentId: string,
  config: ExperimentConfig,
  { candidates, schedule }: Planned,
) {
  const scoring = schedule.scoreTasks.map((task) => {
    const entries = new Set(
      task.candidates.map((index) => candidates[index]?.entry ?? 0),
    );
    const names = [...entries]
      .map((entry) => config.models[entry]?.name)
      .join(", ");
    const folds =
      task.folds.length === 1
        ? `fold ${(task.folds[0] ?? 0) + 1}`
        : "all folds";
    const label = `${names}, ${counted(task.candidates.length, "candidate")}, ${folds}`;

    return {
      ...task,
      kind: "score",
      status: "pending",
      label,
    } as const;
  });
  const refits = schedule.refitCosts.map((cost, entry) => {
    const label = `refit the best ${config.models[entry]?.name}`;
    return {
      cost,
      entry,
      kind: "refit",
      status: "blocked",
      label,
    } as const;
  });
  return [...scoring, ...refits].map((task, index) => ({
    ...task,
    id: `${experimentId}-${index}`,
    experimentId,
    label: `${config.name}: ${task.label}`,
  }));
}

async function findRepeated(
  db: Database,
  config: ExperimentConfig,
  idempotencyKey: string | undefined,
) {
  if (idempotencyKey === undefined) return undefined;
  const earlier = await db.experiment.findUnique({ where: { idempotencyKey } });
  if (!earlier) return undefined;
  if (isDeepStrictEqual(earlier.config, JSON.parse(JSON.stringify(config)))) {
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
  config: ExperimentConfig,
  idempotencyKey?: string,
): Promise<{ id: string; isNew: boolean }> {
  const { db, cache } = services;
  const repeated = await findRepeated(db, config, idempotencyKey);
  if (repeated) return repeated;

  const dataset = await findReadyDataset(db, config.dataset, "dataset");
  const planned = await planExperiment(config, await cache.open(dataset));
  const id = newId("exp");
  const { forecasts, tasks: forecastTasks } = forecastRows(
    id,
    config,
    config.forecasts,
  );
  const unplaced = [
    ...listTasks(id, config, planned),
    ...forecastTasks.map((task) => ({
      ...task,
      cost: planned.schedule.forecastCosts[task.entry] ?? 0,
    })),
  ];
  let tasks;
  try {
    tasks = await db.$transaction(async (tx) => {
      await tx.experiment.create({
        select: { id: true },
        data: {
          id,
          name: config.name,
          datasetId: dataset.id,
          config: toJson(config),
          plan: toJson(planned.plan),
          idempotencyKey,
          engine: ENGINE,
          tasksTotal: unplaced.length,
          costTotal: unplaced.reduce((sum, task) => sum + task.cost, 0),
        },
      });
      await tx.$executeRaw`
        INSERT INTO candidates (experiment_id, index, entry, type, params)
        SELECT ${id}, * FROM json_to_recordset(${JSON.stringify(planned.candidates)}::json)
          AS given (index int, entry int, type text, params json)`;
      await tx.forecast.createMany({ data: forecasts });
      const placed = await prioritize(tx, config, unplaced);
      await tx.task.createMany({ data: placed });
      return placed;
    });
  } catch (error) {
    // Another request may have used the key, or deleted the dataset, since they were looked up.
    const raced =
      codeOf(error) === "P2002" &&
      (await findRepeated(db, config, idempotencyKey));
    if (raced) return raced;
    if (codeOf(error) === "P2003") {
      await findReadyDataset(db, dataset.id, "dataset");
    }
    throw error;
  }
  await enqueue(
    services,
    tasks.filter((task) => task.status === "pending"),
  );
  return { id, isNew: true };
}
