import {
  cancelExperiment,
  deleteExperiment,
  findExperiment,
  findReadyDataset,
  listExperiments,
  planExperiment,
  readLeaderboard,
  submitExperiment,
  viewExperiment,
  viewPlan,
  type Services,
} from "@gridfold/scheduler";
import {
  API_PREFIX,
  experimentsQuery,
  leaderboardQuery,
  name,
  parse,
  parseConfig,
} from "@gridfold/spec";
import { Router } from "express";
import { bodyOf, collectBody } from "../body.js";

export function experimentRoutes(services: Services): Router {
  const { db, cache } = services;
  const router = Router();
  const view = async (id: string) =>
    viewExperiment(db, await findExperiment(db, id));

  router.post("/experiments", collectBody, async (request, response) => {
    const key = parse(name.optional(), request.get("Idempotency-Key"), [
      "Idempotency-Key",
    ]);
    const { id, isNew } = await submitExperiment(
      services,
      parseConfig(bodyOf(request)),
      key,
    );
    response
      .status(isNew ? 201 : 200)
      .location(`${API_PREFIX}/experiments/${id}`);
    response.json(await view(id));
  });

  router.post(
    "/experiments/validate",
    collectBody,
    async (request, response) => {
      const config = parseConfig(bodyOf(request));
      const dataset = await cache.open(
        await findReadyDataset(db, config.dataset, "dataset"),
      );
      response.json(viewPlan((await planExperiment(config, dataset)).plan));
    },
  );

  router.get("/experiments", async (request, response) => {
    response.json(
      await listExperiments(db, parse(experimentsQuery, request.query)),
    );
  });

  router.get("/experiments/:id", async (request, response) => {
    response.json(await view(request.params.id));
  });

  router.get("/experiments/:id/leaderboard", async (request, response) => {
    response.json(
      await readLeaderboard(
        db,
        request.params.id,
        parse(leaderboardQuery, request.query),
      ),
    );
  });

  router.post("/experiments/:id/cancel", async (request, response) => {
    await cancelExperiment(db, request.params.id);
    response.json(await view(request.params.id));
  });

  router.delete("/experiments/:id", async (request, response) => {
    await deleteExperiment(db, request.params.id);
    response.status(204).end();
  });

  return router;
}
