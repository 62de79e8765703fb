import {
  isRange,
  numericBounds,
  traitsOf,
  type Choices,
  type ModelTypeName,
  type Range,
} from "@gridfold/spec";
import { z } from "zod";
import { tidy } from "../search/space.js";

export type Side = "lowest" | "highest";

type Bounds = NonNullable<ReturnType<typeof numericBounds>>;

/** The allowed value nearest to `wanted`, or, short of a bound that is not allowed, halfway to it. */
function within(bounds: Bounds, wanted: number, edge: number): number {
  const rounded = bounds.isInt ? Math.round(wanted) : tidy(wanted);
  const clamped = Math.min(
    bounds.maxValue ?? Infinity,
    Math.max(bounds.minValue ?? -Infinity, rounded),
  );
  if (bounds.safeParse(clamped).success) return clamped;
  return Number.isFinite(clamped) ? tidy((edge + clamped) / 2) : edge;
}

/** Goes on as the list does: by its last step if the steps are even, and else by its last ratio. */
function extendList(
  bounds: Bounds,
  values: number[],
  side: Side,
  count: number,
): number[] {
  const [edge, inner, third] = values.toSorted((a, b) =>
    side === "lowest" ? a - b : b - a,
  );
  const ratio = edge / inner;
  const isEven =
    values.length > 2
      ? tidy(edge - inner) === tidy(inner - third)
      : ratio > 1 / 3 && ratio < 3;
  const multiplies = !isEven && ratio > 0 && ratio < Infinity;
  const added: number[] = [];
  for (let last = edge; added.length < count;) {
    const wanted = multiplies
      ? Number((last * ratio).toPrecision(3))
      : last + edge - inner;
    // A step that would pass 0 would skip the small counts.
    const next = within(
      bounds,
      bounds.isInt && wanted < 1 ? last / 2 : wanted,
      last,
    );
    if (side === "lowest" ? next >= last : next <= last) break;
    added.push((last = next));
  }
  return added;
}

/** Adds half its width. With a step it adds whole steps, so that every old value stays. */
function extendRange(
  bounds: Bounds,
  range: Range,
  side: Side,
): Range | undefined {
  const { min, max, log, step } = range;
  const [edge, sign] = side === "lowest" ? [min, -1] : [max, 1];
  const wanted = log
    ? Number((edge * (max / min) ** (sign / 2)).toPrecision(3))
    : edge + (sign * (max - min)) / 2;
  let end = within(
    bounds,
    log && bounds.isInt ? Math.max(1, wanted) : wanted,
    edge,
  );
  if (step !== undefined) {
    const atLeastOne = within(
      bounds,
      edge + sign * Math.max(step, Math.abs(end - edge)),
      edge,
    );
    end = tidy(
      edge +
        sign * step * Math.floor(Math.abs(atLeastOne - edge) / step + 1e-9),
    );
  }
  if (sign * (end - edge) <= 0) return undefined;
  return side === "lowest" ? { ...range, min: end } : { ...range, max: end };
}

/** A trainer does not say what it allows, so counts are taken to stay counts, and fractions fractions. */
function guessBounds(choices: Choices): Bounds {
  const values = isRange(choices)
    ? [choices.min, choices.max]
    : choices.map(Number);
  const [least, most] = [Math.min, Math.max].map((pick) =>
    values.reduce((a, b) => pick(a, b)),
  );
  const isWhole = isRange(choices)
    ? choices.whole
    : values.every(Number.isSafeInteger);
  if (isWhole) return z.int().min(Math.min(least, 1));
  const above = least > 0 ? z.number().gt(0) : z.number().min(least);
  return most <= 1 ? above.max(1) : above;
}

/** The choices with up to `count` more on one side, or undefined at the parameter's own bound. */
export function widen(
  type: ModelTypeName,
  key: string,
  choices: Choices,
  side: Side,
  count: number,
): Choices | undefined {
  const allowed = traitsOf(type).usesTrainer
    ? guessBounds(choices)
    : numericBounds(type, key);
  // A smaller forest is only a noisier one, and a tree of depth 0 is a constant.
  if (!allowed || (key === "numTrees" && side === "lowest")) return undefined;
  const bounds = key === "maxDepth" ? allowed.min(1) : allowed;
  if (isRange(choices)) return extendRange(bounds, choices, side);
  // A list of feature subsets may hold words and counts beside its fractions.
  const values = choices.map(Number);
  if (!choices.every((value) => allowed.safeParse(value).success)) {
    return undefined;
  }
  const added = extendList(bounds, values, side, count);
  if (added.length === 0) return undefined;
  return side === "lowest"
    ? [...added.reverse(), ...values]
    : [...values, ...added];
}
