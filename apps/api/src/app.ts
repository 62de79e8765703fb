import { parse } from "node:querystring";
import { createBullBoard } from "@bull-board/api";
import { BullMQAdapter } from "@bull-board/api/bullMQAdapter";
import { ExpressAdapter } from "@bull-board/express";
import type { Services } from "@gridfold/scheduler";
import { API_PREFIX, quote, Refusal } from "@gridfold/spec";
import express, { type Express, type Router } from "express";
import { guardAccess } from "./access.js";
import type { Importer } from "./imports/importer.js";
import type { Predictor } from "./predictions/predictor.js";
import { problemHandler } from "./problems.js";
import { datasetRoutes } from "./routes/datasets.js";
import { experimentRoutes } from "./routes/experiments.js";
import { explorationRoutes } from "./routes/exploration.js";
import { forecastRoutes } from "./routes/forecasts.js";
import { healthRoutes } from "./routes/health.js";
import { modelRoutes } from "./routes/models.js";
import { routerOf } from "./routes/route.js";

const QUEUES_PATH = "/admin/queues";

function queueBoard({ queue }: Services): Router {
  const serverAdapter = new ExpressAdapter().setBasePath(QUEUES_PATH);
  createBullBoard({
    queues: [new BullMQAdapter(queue.bull)],
    serverAdapter,
    options: { uiConfig: { boardTitle: "Gridfold" } },
  });
  return serverAdapter.getRouter() as Router;
}

export function createApp(
  services: Services,
  importer: Importer,
  predictor: Predictor,
): Express {
  const app = express().disable("x-powered-by").set("json escape", true);
  // An empty value, as in `?limit=&cursor=`, counts as absent.
  app.set("query parser", (text: string | null) =>
    parse((text ?? "").replace(/(^|&)[^&=]*=(?=&|$)/g, "")),
  );
  app.use((request, response, next) => {
    response.set("X-Content-Type-Options", "nosniff");
    // Postgres cannot even be asked about such an id.
    if (request.path.includes("%00")) {
      throw new Refusal("An address cannot hold a NUL.", "not-found");
    }
    next();
  });
  app.use(healthRoutes(services));
  app.use(guardAccess(services.settings.token));

  app.get(["/", API_PREFIX], (_, response) => {
    const lists = ["datasets", "experiments", "models"].map((list) => [
      list,
      `${API_PREFIX}/${list}`,
    ]);
    response.json({
      name: "Gridfold",
      ...Object.fromEntries(lists),
      queues: QUEUES_PATH,
    });
  });
  app.use(QUEUES_PATH, queueBoard(services));
  app.use(
    API_PREFIX,
    routerOf([
      ...datasetRoutes(services, importer),
      ...explorationRoutes(services),
      ...experimentRoutes(services),
      ...forecastRoutes(services),
      ...modelRoutes(services, predictor),
    ]),
  );

  app.use((request) => {
    const route = quote(`${request.method} ${request.path}`);
    throw new Refusal(
      `There is no route ${route}. The API is under ${API_PREFIX}.`,
      "not-found",
    );
  });
  app.use(problemHandler(services));
  return app;
}
