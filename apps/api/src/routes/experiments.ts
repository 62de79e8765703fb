import { planExperiment, viewPlan } from "@gridfold/planning";
import {
  cancelExperiment,
  deleteExperiment,
  findExperiment,
  findReadyDataset,
  isUnderWay,
  listExperiments,
  offersFor,
  retryExperiment,
  submitExperiment,
  viewExperiment,
  type Services,
} from "@gridfold/scheduler";
import {
  API_PREFIX,
  experimentConfig,
  experimentQuery,
  experimentsQuery,
  experimentView,
  name,
  pageView,
  parse,
  checkConfig,
  planView,
  Refusal,
} from "@gridfold/spec";
import type { Request, Response } from "express";
import { z } from "zod";
import { pollUntil } from "../waiting.js";
import { route, type Route } from "./route.js";

const KEY = "Idempotency-Key";
const submitHeaders = z.object({
  [KEY]: name
    .optional()
    .describe("A repeat with the same key answers the same experiment."),
});

const SUBMITTED = {
  200: "The key was used before, for this config.",
  201: "It is queued.",
};

export function experimentRoutes(services: Services): Route[] {
  const { db, cache } = services;
  const view = async (id: string) =>
    viewExperiment(db, await findExperiment(db, id));

  async function submit(config: unknown, request: Request, response: Response) {
    const headers = parse(submitHeaders, { [KEY]: request.get(KEY) });
    const { id, isNew } = await submitExperiment(
      services,
      checkConfig(config),
      headers[KEY],
    );
    response
      .status(isNew ? 201 : 200)
      .location(`${API_PREFIX}/experiments/${id}`);
    return view(id);
  }

  return [
    route({
      method: "post",
      path: "/experiments",
      name: "submitExperiment",
      summary: "Submit a config",
      headers: submitHeaders,
      body: experimentConfig,
      answer: experimentView,
      statuses: SUBMITTED,
      handle: ({ body, request, response }) => submit(body, request, response),
    }),
    route({
      method: "post",
      path: "/experiments/validate",
      name: "validateExperiment",
      summary: "Check a config against its dataset, and count the work",
      body: experimentConfig,
      answer: planView,
      async handle({ body }) {
        const config = checkConfig(body);
        const dataset = await cache.open(
          await findReadyDataset(db, config.dataset, "dataset"),
        );
        return viewPlan(
          await planExperiment(config, dataset, await offersFor(db, config)),
        );
      },
    }),
    route({
      method: "get",
      path: "/experiments",
      name: "listExperiments",
      summary: "List the experiments, newest first",
      query: experimentsQuery,
      answer: pageView(experimentView),
      handle: ({ query }) => listExperiments(db, query),
    }),
    route({
      method: "get",
      path: "/experiments/:id",
      name: "getExperiment",
      summary: "Read an experiment's progress, winners and verdict",
      query: experimentQuery,
      answer: experimentView,
      async handle({ id, query, response }) {
        if (query.wait > 0) {
          await pollUntil(
            () => isUnderWay(services, id),
            (goesOn) => !goesOn,
            query.wait,
            response,
          );
        }
        return view(id);
      },
    }),
    route({
      method: "post",
      path: "/experiments/:id/cancel",
      name: "cancelExperiment",
      summary: "Stop an experiment, and keep its results so far",
      answer: experimentView,
      async handle({ id }) {
        await cancelExperiment(db, id);
        return view(id);
      },
    }),
    route({
      method: "post",
      path: "/experiments/:id/retry",
      name: "retryExperiment",
      summary:
        "Run the tasks that failed or were cancelled again, and no others",
      answer: experimentView,
      async handle({ id }) {
        await retryExperiment(services, id);
        return view(id);
      },
    }),
    route({
      method: "post",
      path: "/experiments/:id/widen",
      name: "widenExperiment",
      summary: "Submit the verdict's widened config as a new experiment",
      headers: submitHeaders,
      answer: experimentView,
      statuses: SUBMITTED,
      async handle({ id, request, response }) {
        const { verdict, dataset } = await view(id);
        if (!verdict?.widenedConfig) {
          throw new Refusal(
            "There is nothing to widen: that takes an experiment that has ended with a winner on the edge of its grid.",
            "conflict",
          );
        }
        // The config's name for the dataset may mean a later upload by now.
        return submit({ ...verdict.widenedConfig, dataset }, request, response);
      },
    }),
    route({
      method: "delete",
      path: "/experiments/:id",
      name: "deleteExperiment",
      summary: "Delete an experiment that has ended, with its models",
      handle: ({ id }) => deleteExperiment(db, id),
    }),
  ];
}
