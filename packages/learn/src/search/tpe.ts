import type { Params } from "@gridfold/spec";
import { hash } from "../numeric/random.js";
import { summarize } from "../numeric/statistics.js";
import { Parzen } from "./parzen.js";
import { drawPoint } from "./sampling.js";
import type { Space } from "./space.js";

/** The first round is spread out blindly, and has at least this many trials. */
export const OPENING_TRIALS = 10;

/** The best of the trials count as good: this share of them, up to this many. */
const GOOD_SHARE = 0.15;
const MOST_GOOD = 25;
const DRAWS_PER_PROPOSAL = 32;
const LEAST_WIDTH = 0.03;

/** Kernels narrow as trials add up, and most along the axes on which the good ones agree. */
function chooseWidth(places: number[], trials: number): number {
  const spread = summarize(places).std ?? 0.3;
  const width = 0.15 * Math.sqrt(OPENING_TRIALS / trials) + 0.3 * spread;
  return Math.max(LEAST_WIDTH, width);
}

/**
 * The tree-structured Parzen estimator, with kernels over all parameters at once. Each proposal is
 * the one of some draws near the good trials that is most typical of them, against the rest.
 * `ranked` is best first, and its first `scored` have a score.
 */
export function proposePoints(
  space: Space,
  { ranked, scored }: { ranked: Params[]; scored: number },
  count: number,
  key: number,
): Params[] {
  const tried = ranked.map((point) => space.placesOf(space.take(point)));
  const goodCount = Math.min(
    scored,
    MOST_GOOD,
    Math.ceil(GOOD_SHARE * tried.length),
  );
  const best = tried.slice(0, goodCount);
  const widths = space.axes.map((_, at) =>
    chooseWidth(
      best.map((places) => places[at]),
      tried.length,
    ),
  );
  const good = new Parzen(
    space.axes,
    best.map((places, rank) => ({
      places,
      weight: 2 * ((goodCount - rank) / goodCount) ** 2,
    })),
    widths,
  );
  const others = tried
    .slice(goodCount)
    .map((places) => ({ places, weight: 1 }));

  return Array.from({ length: count }, (_, member) => {
    const trialKey = hash(key, tried.length + member);
    const rest = new Parzen(space.axes, others, widths);
    let chosen: Params | undefined;
    let bestRatio = 0;
    for (let draw = 0; draw < DRAWS_PER_PROPOSAL; draw++) {
      const point = space.pointAt(good.draw(hash(trialKey, -1 - draw)));
      if (space.isTaken(point)) continue;
      const places = space.placesOf(point);
      const ratio = good.density(places) / rest.density(places);
      if (ratio > bestRatio) [chosen, bestRatio] = [point, ratio];
    }
    const point = chosen ? space.take(chosen) : drawPoint(space, trialKey);
    // Until it is scored it counts as bad, which keeps one round's proposals apart.
    others.push({ places: space.placesOf(point), weight: 1 });
    return point;
  });
}
