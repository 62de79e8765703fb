import { z } from "zod";
import { counterpartOf } from "./foreign-params.js";
import { limits } from "./limits.js";
import {
  modelTypeName,
  numericBounds,
  paramSchemas,
  type ModelTypeName,
  type Params,
  type ParamValue,
} from "./model-params.js";
import { name, strict } from "./parse.js";
import { countSteps, isRange, rangeOf, type Choices } from "./range.js";
import { DEFAULT_TRIALS, type Search } from "./search.js";

/** One item of a config's `models`: a type, its fixed parameters and its grid. */
export interface ModelEntry {
  name: string;
  type: ModelTypeName;
  params: Params;
  grid: Record<string, Choices>;
  logTarget?: boolean;
  extraFeatures?: number;
}

export const taskName = z.enum(["regression", "classification"]);
export type TaskName = z.output<typeof taskName>;

function choicesSchema(
  value: z.ZodType<ParamValue>,
  bound?: z.ZodNumber,
): z.ZodType<Choices> {
  const help = `must be a list of choices, such as [1, 2]${bound ? ", or a range, such as {min: 1, max: 9}" : ""}. Put a fixed value in \`params\`.`;
  const list = z
    .array(value, help)
    .min(1, "must not be empty.")
    .max(limits.candidates, `must have at most ${limits.candidates} choices.`)
    .overwrite((choices) => [...new Set(choices)]);
  return bound ? z.union([list, rangeOf(bound)], help) : list;
}

function entrySchema(type: ModelTypeName) {
  const eachParam = <Value>(
    wrap: (value: z.ZodType<ParamValue>, key: string) => z.ZodType<Value>,
  ) => {
    const keys = Object.entries(paramSchemas(type)).map(([key, schema]) => {
      const wrapped = wrap(schema.unwrap(), key).exactOptional();
      const meaning = `${schema.description} The default is ${schema.parse(undefined)}.`;
      return [key, wrapped.describe(meaning)] as const;
    });
    return strict(Object.fromEntries(keys), counterpartOf).default({});
  };
  return strict({
    name: name.default(type).describe("What results call this entry."),
    type: z.literal(type).describe("The kind of model."),
    task: taskName
      .optional()
      .describe("The same as `task` at the top. It holds for every entry."),
    params: eachParam((value) => value).describe(
      "Parameters that are the same for every candidate.",
    ),
    grid: eachParam((value, key) =>
      choicesSchema(value, numericBounds(type, key)),
    ).describe(
      "Parameters to search: a list of choices, or a range for the searches that sample.",
    ),
    logTarget: z
      .boolean()
      .optional()
      .describe(
        "Whether it is fitted to the logarithm of a positive target. It predicts in the target's own unit all the same.",
      ),
    extraFeatures: z
      .int()
      .min(0)
      .max(limits.extraFeatures)
      .optional()
      .describe(
        "The most sums, differences, products and ratios of two features that each fit may add, if they help on its training rows.",
      ),
  });
}

type EntrySchema = ReturnType<typeof entrySchema>;

const entrySchemas = modelTypeName.options.map(entrySchema);

export const modelEntry = z
  .discriminatedUnion("type", entrySchemas as [EntrySchema, ...EntrySchema[]])
  .transform((entry) => entry as ModelEntry & { task?: TaskName })
  .superRefine(({ params, grid }, context) => {
    for (const key of Object.keys(grid).filter((each) => each in params)) {
      context.addIssue({
        code: "custom",
        path: ["grid", key],
        message: "is also in `params`. Keep one of the two.",
      });
    }
  });

/** How many values a parameter can take. A range of real numbers without a step has Infinity. */
export function countChoices(
  type: ModelTypeName,
  key: string,
  choices: Choices,
): number {
  if (!isRange(choices)) return choices.length;
  if (choices.step !== undefined) return countSteps(choices, choices.step);
  return numericBounds(type, key)?.isInt ? countSteps(choices, 1) : Infinity;
}

/** The number of points in an entry's grid, found without expanding it. */
export function gridSize({ type, grid }: ModelEntry): number {
  return Object.entries(grid).reduce(
    (size, [key, choices]) => size * countChoices(type, key, choices),
    1,
  );
}

/** How many candidates a search tries for an entry, unless its time runs out. */
export function countCandidates(
  entry: ModelEntry,
  { method, trials }: Search,
): number {
  const takesAll =
    method === "grid" ||
    (method === "halving" && !Object.values(entry.grid).some(isRange));
  return Math.min(
    gridSize(entry),
    trials ?? (takesAll ? Infinity : DEFAULT_TRIALS),
  );
}
