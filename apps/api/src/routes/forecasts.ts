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
import { pollUntil } from "../waiting.js";
import { route, type Route } from "./route.js";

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
        const ids = await requestForecasts(services, id, ...readRequests(body));
        const forecasts = await pollUntil(
          () => readForecasts(db, id, ids),
          ({ pending }) => pending === 0,
          query.wait,
          response,
        );
        response.status(forecasts.pending > 0 ? 202 : 200);
        return { ids, ...forecasts };
      },
    }),
  ];
}
