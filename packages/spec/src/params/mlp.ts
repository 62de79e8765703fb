import { z } from "zod";
import { orAuto } from "./auto.js";

export const mlpParams = z.object({
  learningRate: orAuto(z.number().gt(0)).describe("The size of a step."),
  maxEpochs: z
    .int()
    .min(1)
    .default(200)
    .describe("The most passes over the rows."),
});
