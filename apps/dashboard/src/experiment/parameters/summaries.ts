import type { Axis } from "./axis.js";

// A chart never gets more marks than it has room for. All of these take candidates best first, and
// answer with their indices, so whatever is left out is worse than something that is drawn.

/** The best candidate for each key. */
function firstOfEach(
  count: number,
  keyOf: (index: number) => number,
): number[] {
  const firsts = new Map<number, number>();
  for (let index = 0; index < count; index++) {
    const key = keyOf(index);
    if (!firsts.has(key)) firsts.set(key, index);
  }
  return [...firsts.values()];
}

export const cellAt = (axis: Axis, index: number) =>
  axis.cellOf(axis.values[index] ?? null);

export const placeAt = (axis: Axis, index: number) =>
  axis.place(axis.values[index] ?? null);

export function bestByCell(x: Axis, y?: Axis): number[] {
  return firstOfEach(
    x.values.length,
    (index) => cellAt(x, index) + (y ? x.cells.length * cellAt(y, index) : 0),
  );
}

const SPOTS = 60;

/** One candidate for each spot of the chart that any would cover. */
export function visibleDots(x: Axis, scores: number[]): number[] {
  const [best = 0, worst = 0] = [scores[0], scores.at(-1)];
  const level = (index: number) =>
    Math.round((SPOTS * ((scores[index] ?? 0) - best)) / (worst - best || 1));
  return firstOfEach(
    scores.length,
    (index) =>
      Math.round(SPOTS * placeAt(x, index)) + (SPOTS + 1) * level(index),
  );
}

/** At most `most` candidates: the very best, and the rest at even steps of rank. */
export function sampleByRank(count: number, most: number): number[] {
  const top = Math.floor(most / 5);
  return Array.from({ length: Math.min(count, most) }, (_, at) =>
    count <= most || at < top
      ? at
      : top + Math.round(((at - top) * (count - 1 - top)) / (most - 1 - top)),
  );
}

/** The candidates that were the best so far when they finished, in order of time. */
export function recordBreakers(seconds: number[]): number[] {
  const records: number[] = [];
  let earliest = Infinity;
  seconds.forEach((time, index) => {
    if (time >= earliest) return;
    earliest = time;
    records.push(index);
  });
  return records.reverse();
}
