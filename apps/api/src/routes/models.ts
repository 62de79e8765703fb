import { listModels, readModel, type Services } from "@gridfold/scheduler";
import {
  modelFileName,
  modelsQuery,
  modelView,
  pageView,
  parse,
  predictBody,
  predictions,
  scoreFileQuery,
} from "@gridfold/spec";
import type { Response } from "express";
import { uploadForm } from "../imports/upload.js";
import { answerWithPredictions } from "../predictions/predict-file.js";
import { whenAbandoned } from "../waiting.js";
import type { ExportFormat } from "../predictions/predict-thread.js";
import type { Predictor } from "../predictions/predictor.js";
import { route, type Route } from "./route.js";

const BINARY = "application/octet-stream";

async function download(
  { db }: Services,
  predictor: Predictor,
  format: ExportFormat,
  { id, response }: { id: string; response: Response },
): Promise<void> {
  const signal = whenAbandoned(response);
  const {
    experiment,
    model,
    train,
    test,
    createdAt,
    trainedOnAllRows,
    refittedFrom,
  } = await readModel(db, id);
  const file = await predictor.export(
    {
      id,
      experiment,
      model,
      train,
      test,
      createdAt,
      trainedOnAllRows,
      refittedFrom,
    },
    format,
    signal,
  );
  response
    .attachment(modelFileName({ id, model }, format))
    .type(BINARY)
    .set("Content-Length", String(file.length))
    .end(file);
}

export function modelRoutes(services: Services, predictor: Predictor): Route[] {
  const { db } = services;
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
      handle: (call) => download(services, predictor, "gridfold", call),
    }),
    route({
      method: "get",
      path: "/models/:id/onnx",
      name: "downloadOnnx",
      summary: "Download a model with its whole feature pipeline, as ONNX",
      description:
        "ONNX cannot express a kernel, so it is refused, as is an ensemble with one.",
      produces: [BINARY],
      handle: (call) => download(services, predictor, "onnx", call),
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
          parse(predictBody, body),
          whenAbandoned(response),
        ),
    }),
    route({
      method: "post",
      path: "/models/:id/predictions",
      name: "predictFile",
      summary: "Score a data file, and get the predictions as CSV",
      description:
        "The answer has a row for each row of the file, as `gridfold predict` writes it. The header `Gridfold-Rows` counts them. " +
        "`Gridfold-Notes` is a JSON list of notes, such as on values that training never met.",
      query: scoreFileQuery,
      form: uploadForm,
      produces: ["text/csv"],
      handle: (call) => answerWithPredictions(services, predictor, call),
    }),
  ];
}
