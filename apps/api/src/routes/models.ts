import { listModels, readModel, type Services } from "@gridfold/scheduler";
import { modelsQuery, parse, predictBody } from "@gridfold/spec";
import { Router } from "express";
import { whenAbandoned } from "../abandonment.js";
import { bodyOf, collectBody } from "../body.js";
import type { Predictor } from "../predictions/predictor.js";

export function modelRoutes({ db }: Services, predictor: Predictor): Router {
  const router = Router();

  router.get("/models", async (request, response) => {
    response.json(await listModels(db, parse(modelsQuery, request.query)));
  });

  router.get("/models/:id", async (request, response) => {
    response.json(await readModel(db, request.params.id));
  });

  router.post("/models/:id/predict", collectBody, async (request, response) => {
    const { rows } = parse(predictBody, bodyOf(request));
    response.json(
      await predictor.predict(request.params.id, rows, whenAbandoned(response)),
    );
  });

  return router;
}
