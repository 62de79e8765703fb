import type {
  ForecastRequest,
  Forecasts,
  ForecastValues,
} from "@gridfold/spec";
import { fromJson, type Database } from "../database.js";
import { findExperiment } from "../experiments/stored-experiment.js";

/** Joins tasks' results in the order of the request's hours. */
function joinParts(
  hours: number[],
  parts: (ForecastValues & { hours: number[] })[],
): ForecastValues {
  const inOrder = parts.toSorted(
    (a, b) => hours.indexOf(a.hours[0] ?? 0) - hours.indexOf(b.hours[0] ?? 0),
  );
  return {
    values: inOrder.flatMap((part) => part.values),
    observed: inOrder.flatMap((part) => part.observed),
    trainRows: inOrder.flatMap((part) => part.trainRows),
    // A kernel's hours are all in one part.
    effectiveReadings: inOrder[0]?.effectiveReadings ?? null,
    warnings: [...new Set(inOrder.flatMap((part) => part.warnings))],
  };
}

/** In the order of asking, and within a forecast in the order of the config's entries. */
export async function readForecasts(
  db: Database,
  experimentId: string,
  ids?: string[],
): Promise<Forecasts> {
  const { config } = await findExperiment(db, experimentId);
  const forecasts = await db.forecast.findMany({
    where: { experimentId, id: ids && { in: ids } },
    orderBy: { sequence: "asc" },
    include: {
      tasks: {
        select: {
          entry: true,
          status: true,
          error: true,
          hours: true,
          result: true,
        },
      },
    },
  });
  const answer: Forecasts = { items: [], pending: 0, failures: [] };
  for (const { id: forecast, request: stored, tasks } of forecasts) {
    const request = fromJson<ForecastRequest>(stored);
    config.models.forEach(({ name: model, type }, entry) => {
      const own = tasks.filter((task) => task.entry === entry);
      // An ensemble makes none, and nor does a member that ran out of time.
      if (own.length === 0) return;
      const lost = own.find(
        ({ status }) => status === "failed" || status === "cancelled",
      );
      if (lost) {
        answer.failures.push({
          forecast,
          model,
          error: lost.error ?? "It was cancelled.",
        });
      } else if (own.some(({ status }) => status !== "completed")) {
        answer.pending++;
      } else {
        const parts = own.map(({ hours, result }) => ({
          hours,
          ...fromJson<ForecastValues>(result),
        }));
        answer.items.push({
          forecast,
          model,
          type,
          ...request,
          ...joinParts(request.hours, parts),
        });
      }
    });
  }
  return answer;
}
