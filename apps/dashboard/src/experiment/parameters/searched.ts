import { formatValue } from "../../format/quantities.js";
import type { Study } from "../study.js";
import type { Axis } from "./axis.js";

/** What each chart of one entry's search is given. */
export interface Searched {
  study: Study;
  model: string;
  /** Best first. */
  scores: number[];
}

export function candidateTip(
  { study, scores }: Searched,
  axes: Axis[],
  index: number,
): string {
  const params = axes.map(
    ({ name, values }) => `${name}: ${formatValue(values[index])}`,
  );
  return [`${study.title}: ${study.score(scores[index])}`, ...params].join(
    "\n",
  );
}
