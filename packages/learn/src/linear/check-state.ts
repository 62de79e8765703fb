import { z } from "zod";
import type { Encoding } from "../features/encoding.js";

/** JSON writes null for what is not finite. Such a figure is shown, but never predicted from. */
const figure = z.number().nullable();

const coefficients = z.object({
  intercept: z.number(),
  weights: z.array(z.number()),
  scalers: z.array(z.object({ offset: figure, scale: figure })),
});

export function isSoundLinear(state: unknown, encodings: Encoding[]): boolean {
  const { data } = coefficients.safeParse(state);
  const columns = encodings.reduce(
    (sum, each) => sum + (each.type === "text" ? each.categories.length : 1),
    0,
  );
  return data?.weights.length === columns && data.scalers.length === columns;
}
