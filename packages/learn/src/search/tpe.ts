import type { Params } from "@gridfold/spec";
import { hash } from "../random.js";
import { summarize } from "../validation/metrics.js";
import { Parzen } from "./parzen.js";
import { drawPoint } from "./sampling.js";
import type { Space } from "./space.js";

/** The first round is spread out blindly, and has at least this many trials. */
export const OPENING_TRIALS = 10;

export const T = {
  share: 0.15,
  draws: 32,
  width: 0.1,
  adapt: 0.5,
  power: 1,
  least: 0.03,
  liar: 1,
};
const MOST_GOOD = 25;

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
    Math.ceil(T.share * tried.length),
  );
  const best = tried.slice(0, goodCount);
  const widths = space.axes.map((_, at) => {
    const spread = summarize(best.map((places) => places[at])).std ?? 0.3;
    return Math.max(
      T.least,
      T.width * (OPENING_TRIALS / tried.length) ** 0.5 + T.adapt * spread,
    );
  });
  const good = new Parzen(
    space.axes,
    best.map((places, rank) => ({
      places,
      weight: 2 * ((goodCount - rank) / goodCount) ** T.power,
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
    for (let draw = 0; draw < T.draws; draw++) {
      const point = space.pointAt(good.draw(hash(trialKey, -1 - draw)));
      if (space.isTaken(point)) continue;
      const places = space.placesOf(point);
      const ratio = good.density(places) / rest.density(places);
      if (ratio > bestRatio) [chosen, bestRatio] = [point, ratio];
    }
    const point = chosen ? space.take(chosen) : drawPoint(space, trialKey);
    // Until it is scored it counts as bad, which keeps one round's proposals apart.
    others.push({ places: space.placesOf(point), weight: T.liar });
    return point;
  });
}
