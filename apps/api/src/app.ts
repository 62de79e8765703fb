import { parse } from "node:querystring";
import type { Services } from "@gridfold/scheduler";
import { API_PREFIX, quote, Refusal } from "@gridfold/spec";
import compression from "compression";
import express, { type Express, type Request, type Response } from "express";
import { guardAccess } from "./access/guard.js";
import { securityHeaders } from "./access/headers.js";
import { isLoopback } from "./access/loopback.js";
import type { ChangeFeed } from "./changes.js";
import type { Importer } from "./imports/importer.js";
import { createMetrics } from "./metrics.js";
import { dashboardPages } from "./pages/dashboard.js";
import { queuePages, QUEUES_PATH } from "./pages/queue-pages.js";
import { referencePages } from "./pages/reference.js";
import type { Predictor } from "./predictions/predictor.js";
import { problemHandler } from "./problems.js";
import { datasetRoutes } from "./routes/datasets.js";
import { experimentRoutes } from "./routes/experiments.js";
import { explorationRoutes } from "./routes/exploration.js";
import { forecastRoutes } from "./routes/forecasts.js";
import { healthRoutes } from "./routes/health.js";
import { modelRoutes } from "./routes/models.js";
import { resultRoutes } from "./routes/results.js";
import { routerOf } from "./routes/route.js";
import { describeServer, serverRoutes } from "./routes/server.js";

interface Parts {
  importer: Importer;
  predictor: Predictor;
  changes: ChangeFeed;
  /** Signs the cookies of a sign-in. */
  secret: string;
}

/** Over loopback it would only cost time, and events must not wait in a compressor. */
function isWorthCompressing(request: Request, response: Response): boolean {
  const isStream = response
    .get("Content-Type")
    ?.startsWith("text/event-stream");
  return (
    !isLoopback(request.hostname) &&
    !isStream &&
    compression.filter(request, response)
  );
}

export function createApp(
  services: Services,
  { importer, predictor, changes, secret }: Parts,
): Express {
  const routes = [
    ...datasetRoutes(services, importer),
    ...explorationRoutes(services),
    ...experimentRoutes(services),
    ...resultRoutes(services),
    ...forecastRoutes(services),
    ...modelRoutes(services, predictor),
    ...serverRoutes(services, changes),
  ];
  const metrics = createMetrics(services);

  const app = express().set("json escape", true);
  // An empty value, as in `?limit=&cursor=`, counts as absent.
  app.set("query parser", (text: string | null) =>
    parse((text ?? "").replace(/(^|&)[^&=]*=(?=&|$)/g, "")),
  );
  app.use(metrics.measure, securityHeaders);
  app.use((request, _, next) => {
    // Postgres cannot even be asked about such an id.
    if (request.path.includes("%00")) {
      throw new Refusal("An address cannot hold a NUL.", "not-found");
    }
    next();
  });
  app.use(healthRoutes(services));
  app.use(guardAccess(services, secret));

  app.use(compression({ filter: isWorthCompressing }));
  app.use(API_PREFIX, routerOf(routes));
  app.use(QUEUES_PATH, queuePages(services));
  app.get("/metrics", metrics.serve);
  app.use(referencePages(routes), dashboardPages());
  app.get("/", (_, response) => void response.json(describeServer(services)));

  app.use((request) => {
    const route = quote(`${request.method} ${request.path}`);
    throw new Refusal(
      `There is no route ${route}. The API is under ${API_PREFIX}, and /docs describes it.`,
      "not-found",
    );
  });
  app.use(problemHandler(services));
  return app;
}
