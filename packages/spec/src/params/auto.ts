import { z } from "zod";

/** A number that, unless it is stated, follows from the table's size and the task. */
export function orAuto(number: z.ZodNumber) {
  return z
    .union([number, z.literal("auto")], {
      error: ({ input }) =>
        typeof input === "number" ? undefined : "must be a number, or auto.",
    })
    .default("auto");
}
