import { z } from "zod";

/** A number that, unless it is stated, follows from the table's size and the task. */
export function orAuto(number: z.ZodNumber) {
  const rule = `must be a ${number.isInt ? "whole " : ""}number, or auto.`;
  return z.union([number, z.literal("auto", rule)], rule).default("auto");
}
