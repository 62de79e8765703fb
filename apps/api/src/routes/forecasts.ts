import { setTimeout as sleep } from "node:timers/promises";
import {
  readForecasts,
  requestForecasts,
  type Services,
} from "@gridfold/scheduler";
import {
  forecastRequest,
  forecastRequests,
  forecastsQuery,
  forecastsView,
  parse,
  strict,
  waitQuery,
  type ForecastRequest,
} from "@gridfold/spec";
import { z } from "zod";
import { whenAbandoned } from "../abandonment.js";
import { route, type Route } from "./route.js";

const POLL_MS = 50;

const several = strict({ forecasts: forecastRequests.min(1) });

/** The body is one forecast, or `{forecasts: [...]}` as in a config, or that list alone. */
function readRequests(
  body: unknown,
): [ForecastRequest[], fieldOf: (index: number) => string] {
  const given = Array.isArray(body) ? { forecasts: body as unknown[] } : body;
  return typeof given === "object" && given !== null && "forecasts" in given
    ? [parse(several, given).forecasts, (index) => `forecasts[${index}]`]
    : [[parse(forecastRequest, given)], () => ""];
}

export function forecastRoutes(services: Services): Route[] {
  const { db } = services;
  return [
    route({
      method: "get",
      path: "/experiments/:id/forecasts",
      name: "listForecasts",
      summary: "Read the winners' forecasts",
      query: forecastsQuery,
      answer: forecastsView,
      handle: ({ id, query: { forecast } }) =>
        readForecasts(db, id, forecast === undefined ? undefined : [forecast]),
    }),
    route({
      method: "post",
      path: "/experiments/:id/forecasts",
      name: "requestForecasts",
      summary: "Forecast a day's hours at a place with each winner",
      query: waitQuery,
      body: z.union([forecastRequest, several]),
      answer: forecastsView.extend({ ids: z.array(z.string()) }),
      statuses: { 200: "All are done.", 202: "Some are still pending." },
      async handle({ id, query, body, response }) {
        const deadline = performance.now() + 1000 * query.wait;
        const ids = await requestForecasts(services, id, ...readRequests(body));
        const signal = whenAbandoned(response);
        let forecasts = await readForecasts(db, id, ids);
        while (forecasts.pending > 0 && performance.now() < deadline) {
          await sleep(POLL_MS, undefined, { signal });
          forecasts = await readForecasts(db, id, ids);
        }
        response.status(forecasts.pending > 0 ? 202 : 200);
        return { ids, ...forecasts };
      },
    }),
  ];
}
