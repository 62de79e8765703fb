import type { Params } from "@gridfold/spec";
import { drawUniform, hash } from "../numeric/random.js";
import type { Space } from "./space.js";

/** After this many draws that were all taken, the likely points are used up. */
const FAVOURED_ATTEMPTS = 8;

/** Takes a random point that is still free. There must be one. */
export function drawPoint(space: Space, key: number): Params {
  for (let attempt = 0; ; attempt++) {
    const attemptKey = hash(key, attempt);
    const places = space.axes.map((_, axis) => drawUniform(attemptKey, axis));
    const point = space.pointAt(places, attempt >= FAVOURED_ATTEMPTS);
    if (!space.isTaken(point)) return space.take(point);
  }
}

/** More trials add to the same first ones, so a longer search reuses a shorter one's scores. */
export function drawPoints(space: Space, count: number, key: number): Params[] {
  return Array.from({ length: count }, (_, trial) =>
    drawPoint(space, hash(key, trial)),
  );
}

/** A Latin hypercube: along every axis, each of `count` equal stretches has one point. */
export function spreadPoints(
  space: Space,
  count: number,
  key: number,
): Params[] {
  const trials = [...Array<number>(count).keys()];
  const columns = space.axes.map((_, axis) => {
    const orderKey = hash(key, -1 - 2 * axis);
    const offsetKey = hash(key, -2 - 2 * axis);
    return trials
      .toSorted((a, b) => hash(orderKey, a) - hash(orderKey, b))
      .map((stretch) => (stretch + drawUniform(offsetKey, stretch)) / count);
  });
  return trials.map((trial) => {
    const point = space.pointAt(columns.map((places) => places[trial]));
    return space.isTaken(point)
      ? drawPoint(space, hash(key, trial))
      : space.take(point);
  });
}
