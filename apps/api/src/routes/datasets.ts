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
  datasetView,
  pageQuery,
  pageView,
  waitQuery,
} from "@gridfold/spec";
import { importFailure, type Importer } from "../imports/importer.js";
import { uploadForm } from "../imports/upload.js";
import { route, type Route } from "./route.js";

export function datasetRoutes(services: Services, importer: Importer): Route[] {
  const { db } = services;
  return [
    route({
      method: "post",
      path: "/datasets",
      name: "uploadDataset",
      summary: "Upload files as one dataset",
      query: waitQuery,
      form: uploadForm,
      answer: datasetView,
      statuses: {
        200: "This content was there already.",
        201: "It is ready.",
        202: "It is still importing.",
      },
      async handle({ query, request, response }) {
        const { id, ended } = await importer.accept(request);
        if (ended) await finishesWithin(query.wait * 1000, ended);
        const dataset = viewDataset(await findDataset(db, id));
        response.location(`${API_PREFIX}/datasets/${id}`);
        if (dataset.status === "failed") {
          throw importFailure(dataset.error ?? "The import failed.");
        }
        if (dataset.status === "importing") response.status(202);
        else if (ended) response.status(201);
        return dataset;
      },
    }),
    route({
      method: "get",
      path: "/datasets",
      name: "listDatasets",
      summary: "List the datasets, newest first",
      query: pageQuery,
      answer: pageView(datasetView),
      handle: ({ query }) => listDatasets(db, query),
    }),
    route({
      method: "get",
      path: "/datasets/:id",
      name: "getDataset",
      summary: "Read a dataset's columns and import report",
      description:
        "Here and below, `id` may be a name, which means the latest upload under it that did not fail.",
      answer: datasetView,
      handle: async ({ id }) => viewDataset(await findDataset(db, id)),
    }),
    route({
      method: "delete",
      path: "/datasets/:id",
      name: "deleteDataset",
      summary: "Delete a dataset that no experiment uses",
      description:
        "Deleting one of several names leaves the dataset to the others.",
      handle: ({ id }) => deleteDataset(services, id),
    }),
  ];
}
