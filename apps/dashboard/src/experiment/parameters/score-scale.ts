import type { Study } from "../study.js";

/** An upright scale for these scores, and the room that its labels take. */
export function scoreScale(study: Study, scores: number[]) {
  const [least, most] = [Math.min(...scores), Math.max(...scores)];
  // Plot labels a scale of no extent with one long number.
  const spare =
    study.score(least) === study.score(most) ? Math.abs(most) / 20 || 1 : 0;
  return {
    marginLeft:
      34 + 6.5 * Math.max(study.score(least).length, study.score(most).length),
    y: {
      label: study.axis,
      domain: [least - spare, most + spare],
      grid: true,
      ticks: 5,
      nice: 5,
      inset: 8,
    },
  };
}
