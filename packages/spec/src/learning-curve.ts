import type { LearningCurve } from "./api/model.js";
import { formatNumber } from "./formats.js";
import { counted } from "./words.js";

/** The index of the point at which the model stopped. A long curve is thinned, so it may only be near that step. */
function chosenPoint({ steps, best }: LearningCurve): number {
  if (best === undefined) return steps.length - 1;
  const distances = steps.map((step) => Math.abs(step - best));
  return distances.indexOf(
    distances.reduce((a, b) => Math.min(a, b), Infinity),
  );
}

/** A curve in a sentence or two. */
export function describeCurve(curve: LearningCurve): string {
  const { loss, step, steps, train, heldOut, best } = curve;
  const at = chosenPoint(curve);
  const last = steps.at(-1) ?? 0;
  const on = (values: number[], rows: string) =>
    `${formatNumber(values[at] ?? NaN)} on ${rows}`;
  const scores = [
    on(train, "the rows that it learned from"),
    ...(heldOut ? [on(heldOut, "those held out")] : []),
  ].join(", and ");
  const near = steps[at] === (best ?? last) ? "" : "about ";
  const length =
    best === undefined
      ? `Training ran for ${counted(last, step)}.`
      : `Early stopping chose ${step} ${formatNumber(best)} of ${formatNumber(Math.max(best, last))}.`;
  const cutShort =
    best === last ? ` It was still falling, so more ${step}s may help.` : "";
  return `${length} The ${loss} was then ${near}${scores}.${cutShort}`;
}
