import { z } from "zod";
import { limits } from "./limits.js";
import { strict } from "./parse.js";

export const DEFAULT_TRIALS = 50;
export const DEFAULT_FACTOR = 3;
export const DEFAULT_ROUND_SIZE = 4;

const resource = z.enum(["rows", "trees"]);
export type Resource = z.output<typeof resource>;

export const search = strict({
  method: z
    .enum(["grid", "random", "halving", "tpe"])
    .default("grid")
    .describe(
      "grid tries every point. random samples. halving drops the worst after cheap fits. tpe learns where to look.",
    ),
  trials: z
    .int()
    .min(1)
    .max(limits.candidates)
    .optional()
    .describe(
      `How many candidates each entry gets. The default is ${DEFAULT_TRIALS}, but halving starts from all of a grid that has only lists.`,
    ),
  maxSeconds: z
    .number()
    .gt(0)
    .max(limits.searchSeconds)
    .optional()
    .describe(
      "Stops the search after this long and keeps the best so far. The result then depends on the machines.",
    ),
  resource: resource
    .optional()
    .describe(
      "For halving: what early rounds get less of. The default is trees. Types without a number of trees always use rows.",
    ),
  factor: z
    .int()
    .min(2)
    .max(limits.halvingFactor)
    .optional()
    .describe(
      `For halving: each round keeps one candidate in this many, and gives it this many times more. The default is ${DEFAULT_FACTOR}.`,
    ),
  roundSize: z
    .int()
    .min(1)
    .max(limits.tpeRound)
    .optional()
    .describe(
      `For tpe: how many candidates are proposed at once. The default is ${DEFAULT_ROUND_SIZE}.`,
    ),
}).superRefine((given, context) => {
  const refuse = (key: string, message: string) =>
    context.addIssue({ code: "custom", path: [key], message });
  const { method, trials } = given;
  if (method === "grid" && trials !== undefined) {
    refuse(
      "trials",
      "is not used by method grid, which tries every point. Remove it, or choose random, halving or tpe.",
    );
  }
  if (method === "tpe" && (trials ?? 0) > limits.tpeTrials) {
    refuse(
      "trials",
      `must be at most ${limits.tpeTrials.toLocaleString("en-US")} for tpe. Use random or halving for more.`,
    );
  }
  const owners = [
    ["resource", "halving"],
    ["factor", "halving"],
    ["roundSize", "tpe"],
  ] as const;
  for (const [key, owner] of owners) {
    if (method !== owner && given[key] !== undefined) {
      refuse(key, `is only used by \`method: ${owner}\`.`);
    }
  }
});

export type Search = z.output<typeof search>;

/** The default is written into the config, because in a stored one no `resource` means rows. */
export function withResource(given: Search): Search {
  return given.method === "halving"
    ? { ...given, resource: given.resource ?? "trees" }
    : given;
}
