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
  parse,
  strict,
  waitQuery,
  type ForecastRequest,
} from "@gridfold/spec";
import { Router } from "express";
import { whenAbandoned } from "../abandonment.js";
import { bodyOf, collectBody } from "../body.js";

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

export function forecastRoutes(services: Services): Router {
  const { db } = services;
  const router = Router();

  router.get("/experiments/:id/forecasts", async (request, response) => {
    const { forecast } = parse(forecastsQuery, request.query);
    response.json(
      await readForecasts(
        db,
        request.params.id,
        forecast === undefined ? undefined : [forecast],
      ),
    );
  });

  router.post(
    "/experiments/:id/forecasts",
    collectBody,
    async (request, response) => {
      const { id } = request.params;
      const deadline =
        performance.now() + 1000 * parse(waitQuery, request.query).wait;
      const ids = await requestForecasts(
        services,
        id,
        ...readRequests(bodyOf(request)),
      );
      const signal = whenAbandoned(response);
      let forecasts = await readForecasts(db, id, ids);
      while (forecasts.pending > 0 && performance.now() < deadline) {
        await sleep(POLL_MS, undefined, { signal });
        forecasts = await readForecasts(db, id, ids);
      }
      response
        .status(forecasts.pending > 0 ? 202 : 200)
        .json({ ids, ...forecasts });
    },
  );

  return router;
}
