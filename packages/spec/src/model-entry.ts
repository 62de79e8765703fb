import { z } from "zod";
import { counterpartOf } from "./foreign-params.js";
import { limits } from "./limits.js";
import {
  modelTypeName,
  numericBounds,
  paramSchemas,
  traitsOf,
  type ModelTypeName,
} from "./model-params.js";
import {
  byTrainerParam,
  formatValue,
  keyOfValue,
  trainerParamValue,
  type Params,
  type ParamValue,
} from "./params/values.js";
import { name, strict } from "./parse.js";
import {
  countSteps,
  isRange,
  rangeOf,
  trainerRange,
  type Choices,
  type Range,
} from "./range.js";
import { DEFAULT_TRIALS, type Search } from "./search.js";
import { trainerName } from "./trainer.js";

/** One item of a config's `models`: a type, its fixed parameters and its grid. */
export interface ModelEntry {
  name: string;
  type: ModelTypeName;
  /** For type `custom`. */
  trainer?: string;
  params: Params;
  grid: Record<string, Choices>;
  logTarget?: boolean;
  extraFeatures?: number;
}

export const taskName = z.enum(["regression", "classification"]);
export type TaskName = z.output<typeof taskName>;

function choicesSchema(
  value: z.ZodType<ParamValue>,
  range?: z.ZodType<Range>,
): z.ZodType<Choices> {
  const help = `must be a list of choices, such as [1, 2]${range ? ", or a range, such as {min: 1, max: 9}" : ""}. Put a fixed value in \`params\`.`;
  const list = z
    .array(value, help)
    .min(1, "must not be empty.")
    .max(limits.candidates, `must have at most ${limits.candidates} choices.`)
    .overwrite((choices) => [
      ...new Map(choices.map((each) => [keyOfValue(each), each])).values(),
    ]);
  return range ? z.union([list, range], help) : list;
}

function builtInKeys(type: ModelTypeName) {
  const eachParam = <Value>(
    wrap: (value: z.ZodType<ParamValue>, key: string) => z.ZodType<Value>,
  ) => {
    const keys = Object.entries(paramSchemas(type)).map(([key, schema]) => {
      const wrapped = wrap(schema.unwrap(), key).exactOptional();
      const meaning = `${schema.description} The default is ${formatValue(schema.parse(undefined))}.`;
      return [key, wrapped.describe(meaning)] as const;
    });
    return strict(Object.fromEntries(keys), counterpartOf).default({});
  };
  return {
    name: name.default(type),
    params: eachParam((value) => value),
    grid: eachParam((value, key) => {
      const bound = numericBounds(type, key);
      return choicesSchema(value, bound && rangeOf(bound));
    }),
  };
}

const trainerKeys = {
  name: name.optional(),
  trainer: trainerName.describe(
    "The name of a trainer that a running worker has. It is also the entry's default name.",
  ),
  params: byTrainerParam(trainerParamValue).default({}),
  grid: byTrainerParam(choicesSchema(trainerParamValue, trainerRange)).default(
    {},
  ),
};

function entrySchema(type: ModelTypeName) {
  const { name, params, grid, ...more } = traitsOf(type).usesTrainer
    ? trainerKeys
    : builtInKeys(type);
  return strict({
    name: name.describe("What results call this entry."),
    type: z.literal(type).describe("The kind of model."),
    ...more,
    task: taskName
      .optional()
      .describe("The same as `task` at the top. It holds for every entry."),
    params: params.describe(
      "Parameters that are the same for every candidate.",
    ),
    grid: grid.describe(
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
  .transform((parsed) => {
    const entry = parsed as ModelEntry & { task?: TaskName };
    return { ...entry, name: parsed.name ?? entry.trainer ?? entry.type };
  })
  .superRefine(({ params, grid }, context) => {
    for (const key of Object.keys(grid).filter((each) =>
      Object.hasOwn(params, each),
    )) {
      context.addIssue({
        code: "custom",
        path: ["grid", key],
        message: "is also in `params`. Keep one of the two.",
      });
    }
  });

export function isWholeRange(
  type: ModelTypeName,
  key: string,
  { whole }: Range,
): boolean {
  return whole ?? numericBounds(type, key)?.isInt ?? false;
}

/** How many values a parameter can take. A range of real numbers without a step has Infinity. */
export function countChoices(
  type: ModelTypeName,
  key: string,
  choices: Choices,
): number {
  if (!isRange(choices)) return choices.length;
  if (choices.step !== undefined) return countSteps(choices, choices.step);
  return isWholeRange(type, key, choices) ? countSteps(choices, 1) : Infinity;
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
