import { z } from "zod";
import { limits } from "./limits.js";
import {
  modelParams,
  modelTypeName,
  type ModelTypeName,
  type Params,
  type ParamValue,
} from "./model-params.js";
import { name, strict } from "./parse.js";

/** One item of a config's `models`: a type, its fixed parameters and its grid. */
export interface ModelEntry {
  name: string;
  type: ModelTypeName;
  params: Params;
  grid: Record<string, ParamValue[]>;
}

function entrySchema(type: ModelTypeName) {
  const shape: Record<
    string,
    z.ZodDefault<z.ZodType<ParamValue>>
  > = modelParams[type].shape;
  const eachParam = <Value>(
    wrap: (value: z.ZodType<ParamValue>) => z.ZodType<Value>,
  ) => {
    const keys = Object.entries(shape).map(
      ([key, schema]) => [key, wrap(schema.unwrap()).exactOptional()] as const,
    );
    return strict(Object.fromEntries(keys)).default({});
  };
  return strict({
    name: name.default(type),
    type: z.literal(type),
    params: eachParam((value) => value),
    grid: eachParam((value) =>
      z
        .array(
          value,
          "must be a list of choices, such as [1, 2]. Put a fixed value in `params`.",
        )
        .min(1, "must not be empty.")
        .max(
          limits.candidates,
          `must have at most ${limits.candidates} choices.`,
        )
        .transform((choices) => [...new Set(choices)]),
    ),
  });
}

type EntrySchema = ReturnType<typeof entrySchema>;

const entrySchemas = modelTypeName.options.map(entrySchema);

export const modelEntry = z
  .discriminatedUnion("type", entrySchemas as [EntrySchema, ...EntrySchema[]])
  .transform((entry) => entry as ModelEntry)
  .superRefine(({ params, grid }, context) => {
    for (const key of Object.keys(grid).filter((each) => each in params)) {
      context.addIssue({
        code: "custom",
        path: ["grid", key],
        message: "is also in `params`. Keep one of the two.",
      });
    }
  });

/** The number of candidates in an entry's grid, found without expanding it. */
export function gridSize(entry: ModelEntry): number {
  return Object.values(entry.grid).reduce(
    (size, choices) => size * choices.length,
    1,
  );
}
