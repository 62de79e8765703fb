import { Refusal, type ForecastRequest } from "@gridfold/spec";
import { findReadyDataset } from "../datasets/read-dataset.js";
import {
  lockExperiment,
  noSuchExperiment,
} from "../experiments/lock-experiment.js";
import { hasPending, releaseWinner } from "../experiments/release-winner.js";
import { findExperiment } from "../experiments/stored-experiment.js";
import type { Task } from "../generated/client.js";
import { checkForecasts } from "@gridfold/planning";
import type { Services } from "../services.js";
import { enqueue } from "../tasks/enqueue.js";
import { prioritize } from "../tasks/priority.js";
import { queueOf } from "../trainers/routes.js";
import { forecastRows } from "./forecast-rows.js";

/**
 * Adds forecasts to an experiment at any stage, and returns their ids. They are no part of its
 * own progress or status. Asking again retries what failed or was cancelled.
 */
export async function requestForecasts(
  services: Services,
  experimentId: string,
  requests: ForecastRequest[],
  fieldOf: (index: number) => string,
): Promise<string[]> {
  const { db } = services;
  const experiment = await findExperiment(db, experimentId);
  const { config, plan, datasetId } = experiment;
  const { columns } = await findReadyDataset(db, datasetId);
  checkForecasts(requests, config, plan, columns, fieldOf);
  const { forecasts, tasks } = forecastRows(experimentId, config, requests);
  const ids = forecasts.map(({ id }) => id);

  const released = await db.$transaction(async (tx) => {
    if (!(await lockExperiment(tx, experimentId))) {
      throw noSuchExperiment(experimentId);
    }
    if (
      await tx.experiment.count({
        where: { id: experimentId, status: "cancelled" },
      })
    ) {
      throw new Refusal(
        "The experiment was cancelled, so it has no winners to forecast with.",
        "conflict",
      );
    }
    await tx.forecast.createMany({ data: forecasts, skipDuplicates: true });
    await tx.task.deleteMany({
      where: {
        forecastId: { in: ids },
        counts: false,
        status: { in: ["failed", "cancelled"] },
      },
    });
    await tx.task.createMany({
      data: await prioritize(
        tx,
        config,
        tasks.map((task) => ({
          ...task,
          cost: 0,
          counts: false,
          queue: queueOf(experiment, [task.entry]),
        })),
      ),
      skipDuplicates: true,
    });
    // A decided entry has nothing else that is still blocked, so nothing that counts changes here.
    const ready: Task[] = [];
    for (const entry of config.models.keys()) {
      if (await hasPending(tx, experimentId, entry)) continue;
      ready.push(...(await releaseWinner(tx, experiment, entry)));
    }
    return ready;
  });
  await enqueue(services, released, { again: true });
  return ids;
}
