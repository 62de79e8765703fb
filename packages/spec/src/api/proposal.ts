import { z } from "zod";
import type { experimentConfig } from "../config.js";
import { columnName } from "../filter.js";
import { strict } from "../parse.js";

export const proposalQuery = strict({
  target: columnName.describe("The column to predict."),
  models: z
    .literal("auto")
    .optional()
    .describe(
      "Proposes `models: auto` in place of a list. That is quicker, and the config then leaves the features and the validation to be chosen.",
    ),
});
export type ProposalQuery = z.output<typeof proposalQuery>;

export const proposalView = z
  .object({
    config: z
      .custom<z.input<typeof experimentConfig>>()
      .meta({ $ref: "#/components/schemas/ExperimentConfig" }),
    comments: z
      .record(z.string(), z.string())
      .describe("What to know about the config's keys."),
    readAsText: z
      .array(z.string())
      .describe(
        "Number columns that seem to be categories, such as a shop's number. To use them, upload again with the option `types: {text: [...]}`.",
      ),
  })
  .meta({ id: "Proposal" });
export type ProposalView = z.output<typeof proposalView>;
