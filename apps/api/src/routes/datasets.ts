import {
  deleteDataset,
  findDataset,
  finishesWithin,
  listDatasets,
  viewDataset,
  type Services,
} from "@gridfold/scheduler";
import {
  API_PREFIX,
  pageQuery,
  parse,
  Refusal,
  waitQuery,
} from "@gridfold/spec";
import { Router } from "express";
import type { Importer } from "../imports/importer.js";

export function datasetRoutes(services: Services, importer: Importer): Router {
  const { db } = services;
  const router = Router();

  router.post("/datasets", async (request, response) => {
    const { wait } = parse(waitQuery, request.query);
    const { id, ended } = await importer.accept(request);
    if (ended) await finishesWithin(wait * 1000, ended);
    const dataset = viewDataset(await findDataset(db, id));
    response.location(`${API_PREFIX}/datasets/${id}`);
    if (dataset.status === "failed") {
      throw Refusal.at("", dataset.error ?? "The import failed.");
    }
    if (dataset.status === "importing") response.status(202);
    else if (ended) response.status(201);
    response.json(dataset);
  });

  router.get("/datasets", async (request, response) => {
    response.json(await listDatasets(db, parse(pageQuery, request.query)));
  });

  router.get("/datasets/:id", async (request, response) => {
    response.json(viewDataset(await findDataset(db, request.params.id)));
  });

  router.delete("/datasets/:id", async (request, response) => {
    await deleteDataset(services, request.params.id);
    response.status(204).end();
  });

  return router;
}
