import { createHash } from "node:crypto";
import type { ExperimentConfig, ForecastRequest } from "@gridfold/spec";
import { toJson } from "../database.js";
import { splitForecast } from "@gridfold/planning";

/**
 * The rows that stand for some forecasts. An id is a hash of the experiment and the request, so
 * asking twice computes once. Each task waits for its entry's winner.
 */
export function forecastRows(
  experimentId: string,
  config: ExperimentConfig,
  requests: ForecastRequest[],
) {
  const byId = new Map(
    requests.map((request) => {
      const hash = createHash("sha256").update(
        JSON.stringify([experimentId, request]),
      );
      return [`fc_${hash.digest("hex").slice(0, 20)}`, request];
    }),
  );
  const tasks = [...byId].flatMap(([forecastId, request]) =>
    splitForecast(request, config).map(({ entry, hours }, index) => {
      const hour = hours.length === 1 ? ` at hour ${hours[0]}` : "";
      const label = `${config.name}: forecast ${request.date}${hour} with the best ${config.models[entry]?.name}`;
      const id = `${forecastId}-${index}`;
      return {
        id,
        experimentId,
        forecastId,
        entry,
        hours,
        label,
        kind: "forecast",
        status: "blocked",
      } as const;
    }),
  );
  return {
    forecasts: [...byId].map(([id, request]) => ({
      id,
      experimentId,
      request: toJson(request),
    })),
    tasks,
  };
}
