import type { Problem } from "@gridfold/spec";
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

const classCoefficients = z.object({ byClass: z.array(z.unknown()) });

export function isSoundLogistic(
  state: unknown,
  encodings: Encoding[],
  { kind, outputs }: Problem,
): boolean {
  const { data } = classCoefficients.safeParse(state);
  // Whatever has `byClass` is predicted from by class.
  if (kind !== "multiclass") {
    return isSoundLinear(state, encodings) && !("byClass" in Object(state));
  }
  return (
    data?.byClass.length === outputs &&
    data.byClass.every((each) => isSoundLinear(each, encodings))
  );
}
