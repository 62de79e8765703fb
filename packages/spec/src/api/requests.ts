import { z } from "zod";
import { limits } from "../limits.js";
import { name, strict, text } from "../parse.js";
import { candidateStatus, experimentStatus, taskStatus } from "./experiment.js";

export const API_PREFIX = "/api/v1";

/** A whole number in a query string. */
export function queryInteger(least: number, most: number) {
  return z.preprocess(
    (given) =>
      typeof given === "string" && /^-?\d+$/.test(given)
        ? Number(given)
        : given,
    z.int().min(least).max(most),
  );
}

/** `?key=a&key=b` */
export function queryList<Item extends z.ZodType>(item: Item) {
  return z.preprocess(
    (given) => (typeof given === "string" ? [given] : given),
    z.array(item),
  );
}

const queryFlag = z
  .enum(["true", "false"])
  .transform((given) => given === "true");

const page = {
  limit: queryInteger(1, limits.pageSize).default(100),
  cursor: name.optional().describe("The `nextCursor` of the page before."),
};

export const waitQuery = strict({
  wait: queryInteger(0, 300)
    .default(10)
    .describe("How many seconds to wait for the work that this starts."),
});
// Other keys have always been ignored here.
export const experimentQuery = z.object({
  wait: queryInteger(0, 300)
    .default(0)
    .describe("How many seconds to wait for it to end."),
});
export const pageQuery = strict(page);
export const experimentsQuery = strict({
  ...page,
  status: experimentStatus.optional(),
  name: name.optional().describe("The whole name."),
  search: name
    .optional()
    .describe("Part of the name, id, target or dataset's name, in any case."),
  dataset: name.optional().describe("A dataset's id."),
});
export const forecastsQuery = strict({ forecast: name.optional() });
export const modelsQuery = strict({ ...page, experiment: name.optional() });
export const tasksQuery = strict({ ...page, status: taskStatus.optional() });
export const exportQuery = strict({
  format: z.enum(["csv", "json"]).default("csv"),
});

export const leaderboardQuery = strict({
  ...page,
  model: name.optional().describe("Only this entry of `models`."),
  status: candidateStatus.optional(),
  tied: queryFlag
    .optional()
    .describe("Only those whose `tiedWithBest` is this."),
  param: queryList(
    text.regex(/^[\w.-]+=/, "must be NAME=VALUE, as in maxDepth=5."),
  )
    .optional()
    .describe(
      "NAME=VALUE, where the value may be `null` or a list such as `[64, 32]`. Repeat it for several parameters.",
    ),
  sort: z
    .string()
    .regex(
      /^(rank|model|std|fitMs|params\.[\w.-]{1,100})$/,
      "must be rank, model, std, fitMs or params.NAME.",
    )
    .default("rank"),
  order: z.enum(["asc", "desc"]).default("asc"),
  timings: queryFlag
    .optional()
    .describe(
      "Adds `fitMs` and `reused`, the only fields that differ from one run to the next.",
    ),
});

const LEVEL = "must be above 0 and below 1, such as 0.9 for 90%.";
const extras = {
  interval: z
    .number(LEVEL)
    .gt(0, LEVEL)
    .lt(1, LEVEL)
    .optional()
    .describe(
      "For a regression: adds `lower` and `upper`, between which this fraction of true values falls.",
    ),
  explain: z
    .boolean()
    .optional()
    .describe("Adds `baseValue`, and what each column contributes."),
};

/** What to give beside each prediction. */
export const predictOptions = strict(extras);
export type PredictOptions = z.output<typeof predictOptions>;

export const scoreFileQuery = strict({
  interval: z
    .preprocess(
      (given) => (typeof given === "string" ? Number(given) : given),
      extras.interval.unwrap(),
    )
    .optional()
    .describe(extras.interval.description ?? ""),
  explain: queryFlag.optional().describe(extras.explain.description ?? ""),
  keep: queryList(text)
    .optional()
    .describe("A column to copy beside the prediction. Repeat it for several."),
  keepAll: queryFlag.optional().describe("Copies every column of the file."),
  as: name.default("prediction").describe("What to call the prediction."),
  rename: queryList(
    text.regex(/^[^=]+=./s, "must be THEIRS=OURS, as in size=area."),
  )
    .optional()
    .describe(
      "THEIRS=OURS reads the model's column OURS from the file's THEIRS. Repeat it for several.",
    ),
});
export type ScoreFileQuery = z.output<typeof scoreFileQuery>;

// Rows stay unparsed here: zod would drop a column called __proto__.
export const predictBody = strict({
  rows: z
    .array(z.unknown().meta({ type: "object" }))
    .max(limits.predictRows)
    .describe("Each maps column names to values. Null is an unknown value."),
  ...extras,
});

export type PageQuery = z.output<typeof pageQuery>;
export type ExperimentsQuery = z.output<typeof experimentsQuery>;
export type TasksQuery = z.output<typeof tasksQuery>;
export type LeaderboardQuery = z.output<typeof leaderboardQuery>;

export function pageView<Item extends z.ZodType>(item: Item) {
  return z.object({ items: z.array(item), nextCursor: z.string().nullable() });
}

export interface Page<Item> {
  items: Item[];
  nextCursor: string | null;
}

export const problem = z
  .object({
    type: z.string(),
    title: z.string(),
    status: z.int(),
    detail: z.string().describe("The cause and the cure."),
    errors: z.array(z.object({ field: z.string(), message: z.string() })),
  })
  .meta({ id: "Problem", description: "An RFC 9457 problem document." });
export type ProblemDocument = z.output<typeof problem>;
