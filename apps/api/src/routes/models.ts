import { listModels, readModel, type Services } from "@gridfold/scheduler";
import {
  modelFileName,
  modelsQuery,
  modelView,
  pageView,
  parse,
  predictBody,
  predictions,
} from "@gridfold/spec";
import type { Response } from "express";
import { whenAbandoned } from "../waiting.js";
import type { ExportFormat } from "../predictions/predict-thread.js";
import type { Predictor } from "../predictions/predictor.js";
import { route, type Route } from "./route.js";

const BINARY = "application/octet-stream";

export function modelRoutes({ db }: Services, predictor: Predictor): Route[] {
  async function download(
    id: string,
    format: ExportFormat,
    response: Response,
  ): Promise<void> {
    const signal = whenAbandoned(response);
    const { experiment, model, train, test, createdAt } = await readModel(
      db,
      id,
    );
    const file = await predictor.export(
      { id, experiment, model, train, test, createdAt },
      format,
      signal,
    );
    response
      .attachment(modelFileName({ id, model }, format))
      .type(BINARY)
      .set("Content-Length", String(file.length))
      .end(file);
  }

  return [
    route({
      method: "get",
      path: "/models",
      name: "listModels",
      summary: "List the saved winners, newest first",
      query: modelsQuery,
      answer: pageView(modelView),
      handle: ({ query }) => listModels(db, query),
    }),
    route({
      method: "get",
      path: "/models/:id",
      name: "getModel",
      summary: "Read a model's parameters, and its coefficients or importances",
      answer: modelView,
      handle: ({ id }) => readModel(db, id),
    }),
    route({
      method: "get",
      path: "/models/:id/file",
      name: "downloadModel",
      summary: "Download a model with its whole feature pipeline, as one file",
      produces: [BINARY],
      handle: ({ id, response }) => download(id, "gridfold", response),
    }),
    route({
      method: "get",
      path: "/models/:id/onnx",
      name: "downloadOnnx",
      summary: "Download a model with its whole feature pipeline, as ONNX",
      description: "A kernel cannot be expressed in ONNX, and is refused.",
      produces: [BINARY],
      handle: ({ id, response }) => download(id, "onnx", response),
    }),
    route({
      method: "post",
      path: "/models/:id/predict",
      name: "predict",
      summary: "Predict for rows in the dataset's own column names",
      body: predictBody,
      answer: predictions,
      handle: ({ id, body, response }) =>
        predictor.predict(
          id,
          parse(predictBody, body).rows,
          whenAbandoned(response),
        ),
    }),
  ];
}
