import { fileURLToPath } from "node:url";
import { configJsonSchema } from "@gridfold/spec";
import express, { Router } from "express";
import { describeApi } from "../openapi.js";
import type { Route } from "../routes/route.js";

/** The build copies Swagger UI's files here. */
const SWAGGER_UI = fileURLToPath(new URL("../swagger-ui", import.meta.url));

const PAGE = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>API reference · Gridfold</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="/docs/swagger-ui.css">
<main id="reference"></main>
<script src="/docs/swagger-ui-bundle.js"></script>
<script src="/docs/start.js"></script>
</html>`;

const START = `SwaggerUIBundle({ url: "/openapi.json", dom_id: "#reference", deepLinking: true, validatorUrl: null });`;

export function referencePages(routes: Route[]): Router {
  let document: object | undefined;
  return Router()
    .get(
      "/openapi.json",
      (_, response) => void response.json((document ??= describeApi(routes))),
    )
    .get(
      "/config.schema.json",
      (_, response) => void response.json(configJsonSchema()),
    )
    .get("/docs", (_, response) => void response.type("html").send(PAGE))
    .get(
      "/docs/start.js",
      (_, response) => void response.type("js").send(START),
    )
    .use("/docs", express.static(SWAGGER_UI));
}
