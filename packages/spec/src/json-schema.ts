import { z } from "zod";
import { experimentConfig } from "./config.js";
import { importOptions } from "./import-options.js";
import { strict } from "./parse.js";

export type JsonSchema = z.core.JSONSchema.JSONSchema;

export function toJsonSchema(
  schema: z.ZodType,
  io: "input" | "output",
): JsonSchema {
  // Wrapping it makes a schema that has an `id` a definition, as it is wherever else it is used.
  const { items, $defs, $schema } = z.toJSONSchema(z.array(schema), {
    io,
    unrepresentable: "any",
    override({ jsonSchema }) {
      // Every whole number has these bounds, and they only distract.
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) {
        delete jsonSchema.maximum;
      }
      if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) {
        delete jsonSchema.minimum;
      }
      if (jsonSchema.format === "date-time") delete jsonSchema.pattern;
    },
  });
  return { $schema, ...(items as JsonSchema), $defs };
}

const pattern = z.string().min(1);

/** What a config file may have as its `dataset`, for the `gridfold` command to upload. */
export const datasetFiles = strict({
  files: z
    .union(
      [pattern.transform((only) => [only]), z.array(pattern).min(1)],
      "must be a list of files or patterns.",
    )
    .describe("Files, folders or patterns, relative to the config."),
  stations: pattern
    .optional()
    .describe("The file of the stations that the readings refer to."),
  ...importOptions.shape,
});

/** For editors. */
export function configJsonSchema(): JsonSchema {
  const { properties, ...schema } = toJsonSchema(experimentConfig, "input");
  const dataset = z
    .union([z.string(), datasetFiles])
    .describe("An uploaded dataset's id or name, or files to upload.");
  const { $schema: _, ...files } = toJsonSchema(dataset, "input");
  return {
    title: "Gridfold experiment",
    ...schema,
    properties: { ...properties, dataset: files },
  };
}
