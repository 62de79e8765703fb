import {
  correlate,
  profileColumns,
  runQuery,
  type StoredDataset,
} from "@gridfold/datasets";
import { findReadyDataset, type Services } from "@gridfold/scheduler";
import {
  columnsQuery,
  datasetQuery,
  limits,
  parse,
  previewQuery,
  Refusal,
} from "@gridfold/spec";
import { Router, type Response } from "express";
import pLimit from "p-limit";
import { whenAbandoned } from "../abandonment.js";
import { bodyOf, collectBody } from "../body.js";

/** A running query holds one of Node's four I/O threads, and files need the others. */
const QUERIES_AT_ONCE = 2;

export function explorationRoutes({ db, cache }: Services): Router {
  const router = Router();
  const limit = pLimit(QUERIES_AT_ONCE);

  async function answer(
    reference: string,
    response: Response,
    look: (dataset: StoredDataset, signal: AbortSignal) => Promise<unknown>,
  ): Promise<void> {
    const stop = new AbortController();
    whenAbandoned(response).addEventListener("abort", () => stop.abort());
    const dataset = await cache.open(await findReadyDataset(db, reference));
    const tooLong = `A query may take at most ${limits.querySeconds} seconds. Ask for less.`;
    const timer = setTimeout(
      () => stop.abort(new Refusal(tooLong, "too-large")),
      limits.querySeconds * 1000,
    );
    try {
      response.json(await limit(() => look(dataset, stop.signal)));
    } finally {
      clearTimeout(timer);
    }
  }

  router.get("/datasets/:id/preview", (request, response) => {
    const query = parse(datasetQuery, parse(previewQuery, request.query));
    return answer(request.params.id, response, (dataset, signal) =>
      runQuery(dataset, query, signal),
    );
  });

  router.get("/datasets/:id/profile", (request, response) => {
    const { column } = parse(columnsQuery, request.query);
    return answer(request.params.id, response, (dataset, signal) =>
      profileColumns(dataset, column, signal),
    );
  });

  router.get("/datasets/:id/correlations", (request, response) => {
    const { column } = parse(columnsQuery, request.query);
    return answer(request.params.id, response, (dataset, signal) =>
      correlate(dataset, column, signal),
    );
  });

  router.post("/datasets/:id/query", collectBody, (request, response) => {
    const query = parse(datasetQuery, bodyOf(request));
    return answer(request.params.id, response, (dataset, signal) =>
      runQuery(dataset, query, signal),
    );
  });

  return router;
}
