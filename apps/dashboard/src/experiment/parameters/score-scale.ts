import type { Presentation } from "../presentation.js";

/** An upright scale for these scores, and the room that its labels take. */
export function scoreScale(presentation: Presentation, scores: number[]) {
  const [least, most] = [Math.min(...scores), Math.max(...scores)];
  // Plot labels a scale of no extent with one long number.
  const spare =
    presentation.score(least) === presentation.score(most)
      ? Math.abs(most) / 20 || 1
      : 0;
  return {
    marginLeft:
      34 +
      6.5 *
        Math.max(
          presentation.score(least).length,
          presentation.score(most).length,
        ),
    y: {
      label: presentation.axis,
      domain: [least - spare, most + spare],
      grid: true,
      ticks: 5,
      nice: 5,
      inset: 8,
    },
  };
}
