import { learningCurve, mlpLimits, type Problem } from "@gridfold/spec";
import { z } from "zod";
import type { Encoding } from "../features/encoding.js";
import { BOUND, type Coding } from "./coding.js";
import { layOut } from "./layout.js";

/** A position is an f32, which holds no larger whole numbers exactly. */
const MOST_ROWS = 2 ** 24;

const floats = z
  .instanceof(Float32Array)
  .refine((values) => values.every(Number.isFinite));

const coding = z.discriminatedUnion("kind", [
  z.object({
    kind: z.literal("number"),
    feature: z.int().min(0),
    centre: z.number(),
    spread: z.number().gt(0),
    knots: floats,
    hasGaps: z.boolean(),
    isFlag: z.boolean(),
  }),
  z.object({
    kind: z.literal("category"),
    feature: z.int().min(0),
    levels: z.int().min(1).max(MOST_ROWS),
    rowOfLevel: z.instanceof(Int32Array),
  }),
]);

const networkState = z.object({
  codings: z.array(coding),
  widths: z.array(
    z
      .int()
      .min(1)
      .max(2 * mlpLimits.embeddingSize),
  ),
  hidden: z.array(z.int().min(1).max(mlpLimits.units)).max(mlpLimits.layers),
  outputs: z.int(),
  activation: z.enum(["gelu", "relu"]),
  offset: z.number(),
  unit: z.number(),
  givesLogOdds: z.boolean(),
  networks: z.array(floats).min(1).max(mlpLimits.networks),
  curve: learningCurve,
  importances: z.array(z.number().min(0)),
});

/** Whether every value of the feature gets a position within its table. */
function fitsFeature(each: Coding, encoding: Encoding | undefined): boolean {
  if (each.kind === "category") {
    return (
      encoding?.type === "text" &&
      each.rowOfLevel.length === encoding.categories.length &&
      each.rowOfLevel.every((row) => row >= 0 && row <= each.levels)
    );
  }
  const { knots } = each;
  return (
    encoding !== undefined &&
    encoding.type !== "text" &&
    knots.length <= mlpLimits.bins + 1 &&
    knots[0] === -BOUND &&
    knots.at(-1) === BOUND &&
    knots.every((knot, at) => at === 0 || knot > knots[at - 1])
  );
}

export function isSoundNetwork(
  state: unknown,
  encodings: Encoding[],
  problem: Problem,
): boolean {
  const { data } = networkState.safeParse(state);
  if (!data) return false;
  const { codings, widths, importances, networks } = data;
  const isOrdered = codings.every(
    ({ feature }, at) => at === 0 || feature > codings[at - 1].feature,
  );
  if (
    !isOrdered ||
    data.outputs !== problem.outputs ||
    data.givesLogOdds === (problem.kind === "regression") ||
    widths.length !== codings.length ||
    importances.length !== codings.length ||
    !codings.every((each) => fitsFeature(each, encodings.at(each.feature)))
  ) {
    return false;
  }
  const { savedSize } = layOut(data);
  return networks.every(({ length }) => length === savedSize);
}
