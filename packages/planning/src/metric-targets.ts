import { countAround, type StoredDataset } from "@gridfold/datasets";
import {
  counted,
  METRICS,
  quote,
  Refusal,
  type Design,
  type MetricName,
} from "@gridfold/spec";

/** Refuses targets for which the metric is undefined, and warns of those that would swamp it. */
export async function checkMetricTargets(
  metric: MetricName,
  { target, selection }: Design,
  dataset: StoredDataset,
): Promise<string[]> {
  const { targetsAbove, dividesByTarget } = METRICS[metric];
  if (targetsAbove !== undefined) {
    const { below, at, least } = await countAround(
      dataset,
      selection,
      target,
      targetsAbove,
    );
    if (below + at > 0) {
      throw Refusal.at(
        "metric",
        `${metric} needs every target to be above ${targetsAbove}, and ${quote(target)} is not in ${counted(below + at, "row")} (down to ${least}). ` +
          "Use another metric, or leave those rows out with `where`.",
      );
    }
  }
  if (!dividesByTarget) return [];
  const { at } = await countAround(dataset, selection, target, 0);
  const warning =
    `${metric} divides each error by its target, and ${quote(target)} is 0 in ${counted(at, "row")}. ` +
    "Any error there is enormous, so those rows decide the ranking. Use `metric: mae`, or leave them out with `where`.";
  return at > 0 ? [warning] : [];
}
