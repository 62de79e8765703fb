import { z } from "zod";
import { checkWeighing } from "./check-problem.js";
import { autoKeys, configKeys } from "./config-keys.js";
import { derivedFeatures } from "./derived.js";
import { Refusal } from "./errors.js";
import { parse, strict } from "./parse.js";
import { search } from "./search.js";
import { checkTask, impliedTask } from "./task.js";
import { impliedMethod, validation } from "./validation.js";

const ONLY_BUDGET =
  "cannot be used with `models: auto`, which takes only `maxSeconds` here. `effort` sets how much is tried.";

const budget = z.strictObject(
  { maxSeconds: search.shape.maxSeconds },
  {
    error: (issue) =>
      issue.code === "unrecognized_keys"
        ? issue.keys.map(() => ONLY_BUDGET).join("\n")
        : undefined,
  },
);

/** Where a listed config has a default and this one has a choice to make, an absent key stays absent. */
const autoConfig = strict({
  ...configKeys,
  ...autoKeys,
  models: z.literal("auto"),
  effort: autoKeys.effort.unwrap().default("standard"),
  derived: derivedFeatures.unwrap().optional(),
  validation: strict({
    ...validation.shape,
    method: validation.shape.method.unwrap().optional(),
    testFraction: validation.shape.testFraction.unwrap().optional(),
  }).default({}),
  search: budget.default({}),
});

/** A checked config with `models: auto`. Planning chooses what it leaves open. It checks to itself. */
export type AutoConfig = z.output<typeof autoConfig>;

/** What a tuned threshold is tuned for, if no metric is named. */
export const TUNED_METRIC = "f1";

export function checkAutoConfig(input: unknown): AutoConfig {
  const config = parse(autoConfig, input);
  if (config.features && config.exclude) {
    throw Refusal.at(
      "exclude",
      "cannot be used with `features`, which names every column to use. Keep one of the two.",
    );
  }
  const method = impliedMethod(config.validation);
  // With no method, a column may hold groups or times. Only the dataset can tell.
  if (method) {
    parse(validation, { ...config.validation, method }, ["validation"]);
  }
  const unlisted = { ...config, models: [] };
  const task = impliedTask(unlisted);
  checkTask(unlisted, task ?? "regression");
  checkWeighing({ ...unlisted, metric: config.metric ?? TUNED_METRIC });
  return { ...config, ...(task && { task }) };
}
