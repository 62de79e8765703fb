import { listModels, readModel, type Services } from "@gridfold/scheduler";
import {
  modelsQuery,
  modelView,
  pageView,
  parse,
  predictBody,
  predictions,
} from "@gridfold/spec";
import { whenAbandoned } from "../abandonment.js";
import type { Predictor } from "../predictions/predictor.js";
import { route, type Route } from "./route.js";

export function modelRoutes({ db }: Services, predictor: Predictor): Route[] {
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
