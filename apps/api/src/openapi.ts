import {
  API_PREFIX,
  experimentConfig,
  problem,
  toJsonSchema,
  VERSION,
  type JsonSchema,
} from "@gridfold/spec";
import type { z } from "zod";
import type { Route } from "./routes/route.js";

const COMPONENTS = "#/components/schemas/";

/** Converts schemas, and gathers those that have an `id` in one place. */
class Schemas {
  readonly named: Record<string, unknown> = {};

  convert(schema: z.ZodType, io: "input" | "output"): JsonSchema {
    if (schema === experimentConfig) {
      return { $ref: `${COMPONENTS}ExperimentConfig` };
    }
    const text = JSON.stringify(toJsonSchema(schema, io)).replaceAll(
      "#/$defs/",
      COMPONENTS,
    );
    const { $schema: _, $defs, ...converted } = JSON.parse(text) as JsonSchema;
    Object.assign(this.named, $defs);
    return converted;
  }

  parameters(place: "query" | "header", schema: z.ZodObject | undefined) {
    const { properties = {}, required = [] } = schema
      ? this.convert(schema, "input")
      : {};
    return Object.entries(properties).map(([name, property]) => {
      const { description, ...rest } = property as JsonSchema;
      return {
        name,
        in: place,
        description,
        required: required.includes(name),
        schema: rest,
      };
    });
  }
}

function describeBody({ body, form }: Route, schemas: Schemas) {
  if (form) {
    const encoding = { options: { contentType: "application/json" } };
    return {
      required: true,
      content: {
        "multipart/form-data": {
          schema: schemas.convert(form, "input"),
          encoding,
        },
      },
    };
  }
  if (!body) return undefined;
  const media = { schema: schemas.convert(body, "input") };
  return {
    required: true,
    content: { "application/json": media, "application/yaml": media },
  };
}

function describeAnswers(
  { answer, produces, statuses = { 200: "Done." } }: Route,
  schemas: Schemas,
) {
  if (!answer && !produces) return { 204: { description: "Done." } };
  const content = answer
    ? { "application/json": { schema: schemas.convert(answer, "output") } }
    : Object.fromEntries((produces ?? []).map((type) => [type, {}]));
  return Object.fromEntries(
    Object.entries(statuses).map(([status, description]) => [
      status,
      { description, content },
    ]),
  );
}

/** An OpenAPI 3.1 document, made of the same descriptions that serve the routes. */
export function describeApi(routes: Route[]): object {
  const schemas = new Schemas();
  schemas.named.ExperimentConfig = schemas.convert(
    experimentConfig.clone(),
    "input",
  );
  const refused = {
    description: "The request was refused, or the database is away (503).",
    content: {
      "application/problem+json": {
        schema: schemas.convert(problem, "output"),
      },
    },
  };
  const paths: Record<string, Record<string, unknown>> = {};
  for (const route of routes) {
    const id = {
      name: "id",
      in: "path",
      required: true,
      schema: { type: "string" },
    };
    const path = `${API_PREFIX}${route.path.replace(":id", "{id}").replace(/\/$/, "")}`;
    (paths[path] ??= {})[route.method] = {
      operationId: route.name,
      tags: [
        /^\/(datasets|experiments|models)/.exec(route.path)?.[1] ?? "server",
      ],
      summary: route.summary,
      description: route.description,
      parameters: [
        ...(route.path.includes(":id") ? [id] : []),
        ...schemas.parameters("query", route.query),
        ...schemas.parameters("header", route.headers),
      ],
      requestBody: describeBody(route, schemas),
      responses: { ...describeAnswers(route, schemas), default: refused },
    };
  }
  return {
    openapi: "3.1.0",
    info: {
      title: "Gridfold",
      version: VERSION,
      description:
        "Upload a dataset, submit a config, and read which model wins.",
    },
    security: [{ token: [] }, {}],
    paths,
    components: {
      schemas: schemas.named,
      securitySchemes: {
        token: {
          type: "http",
          scheme: "bearer",
          description: "The server's GRIDFOLD_TOKEN, if it has one.",
        },
      },
    },
  };
}
