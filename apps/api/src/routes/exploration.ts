import {
  correlate,
  profileColumns,
  runQuery,
  type StoredDataset,
} from "@gridfold/datasets";
import { viewProposal } from "@gridfold/planning";
import {
  findDataset,
  findReadyDataset,
  type Services,
} from "@gridfold/scheduler";
import {
  columnsQuery,
  correlationsView,
  datasetQuery,
  limits,
  parse,
  previewQuery,
  profileView,
  proposalQuery,
  proposalView,
  queryResult,
  Refusal,
} from "@gridfold/spec";
import type { Response } from "express";
import pLimit from "p-limit";
import { whenAbandoned } from "../waiting.js";
import { route, type Route } from "./route.js";

/** A running query holds one of Node's four I/O threads, and files need the others. */
const QUERIES_AT_ONCE = 2;

export function explorationRoutes({ db, cache }: Services): Route[] {
  const limit = pLimit(QUERIES_AT_ONCE);

  async function explore<Answer>(
    reference: string,
    response: Response,
    look: (dataset: StoredDataset, signal: AbortSignal) => Promise<Answer>,
  ): Promise<Answer> {
    const stop = new AbortController();
    whenAbandoned(response).addEventListener("abort", () => stop.abort());
    const dataset = await cache.open(await findReadyDataset(db, reference));
    const tooLong = `A query may take at most ${limits.querySeconds} seconds. Ask for less.`;
    const timer = setTimeout(
      () => stop.abort(new Refusal(tooLong, "too-large")),
      limits.querySeconds * 1000,
    );
    try {
      return await limit(() => look(dataset, stop.signal));
    } finally {
      clearTimeout(timer);
    }
  }

  return [
    route({
      method: "get",
      path: "/datasets/:id/preview",
      name: "previewDataset",
      summary: "Read the first rows",
      query: previewQuery,
      answer: queryResult,
      handle: ({ id, query, response }) =>
        explore(id, response, (dataset, signal) =>
          runQuery(dataset, parse(datasetQuery, query), signal),
        ),
    }),
    route({
      method: "get",
      path: "/datasets/:id/profile",
      name: "profileDataset",
      summary: "Profile columns: counts, ranges and distributions",
      query: columnsQuery,
      answer: profileView,
      handle: ({ id, query, response }) =>
        explore(id, response, (dataset, signal) =>
          profileColumns(dataset, query.column, signal),
        ),
    }),
    route({
      method: "get",
      path: "/datasets/:id/correlations",
      name: "correlateDataset",
      summary: "Correlate the numeric columns",
      query: columnsQuery,
      answer: correlationsView,
      handle: ({ id, query, response }) =>
        explore(id, response, (dataset, signal) =>
          correlate(dataset, query.column, signal),
        ),
    }),
    route({
      method: "get",
      path: "/datasets/:id/proposal",
      name: "proposeConfig",
      summary: "Propose a first config, as `gridfold init` does",
      query: proposalQuery,
      answer: proposalView,
      async handle({ id, query, response }) {
        const found = await findDataset(db, id);
        const named = { id: found.id, name: id === found.id ? found.name : id };
        return explore(found.id, response, (dataset) =>
          viewProposal(dataset, named, query),
        );
      },
    }),
    route({
      method: "post",
      path: "/datasets/:id/query",
      name: "queryDataset",
      summary: "Filter, group and aggregate rows",
      body: datasetQuery,
      answer: queryResult,
      handle({ id, body, response }) {
        const query = parse(datasetQuery, body);
        return explore(id, response, (dataset, signal) =>
          runQuery(dataset, query, signal),
        );
      },
    }),
  ];
}
