import { formatParam } from "../../format/quantities.js";
import type { Presentation } from "../presentation.js";
import type { Axis } from "./axis.js";

/** What each chart of one entry's search is given. */
export interface Searched {
  presentation: Presentation;
  model: string;
  /** Best first. */
  scores: number[];
}

export function candidateTip(
  { presentation, scores }: Searched,
  axes: Axis[],
  index: number,
): string {
  const params = axes.map(
    ({ name, values }) => `${name}: ${formatParam(values[index])}`,
  );
  return [
    `${presentation.title}: ${presentation.score(scores[index])}`,
    ...params,
  ].join("\n");
}
