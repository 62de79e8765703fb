import { countDistinct, type StoredDataset } from "@gridfold/datasets";
import type { DerivedFeature } from "@gridfold/spec";
import { findTextClock } from "./clock.js";
import { hardlyVaries } from "./features.js";
import { seemsWhole } from "./ids.js";
import { proposeTimeFeatures } from "./time-features.js";
import { surveyTimeline, type Timeline } from "./timeline.js";

/** What the features and the validation are chosen from. */
export interface ColumnFacts {
  /** The number of distinct values of each column that may be an id, a category or a constant. */
  distinct: ReadonlyMap<string, number>;
  timeline: Timeline | undefined;
  timeFeatures: DerivedFeature[];
}

/** Fractions that vary are measurements, and counting them would take longest. */
async function countAllDistinct(dataset: StoredDataset) {
  const names = dataset.columns
    .filter(
      (column) =>
        column.type !== "number" || seemsWhole(column) || hardlyVaries(column),
    )
    .map(({ name }) => name);
  const counts = await countDistinct(dataset, names);
  return new Map(names.map((name, at) => [name, counts[at] ?? 0]));
}

export async function surveyColumns(
  dataset: StoredDataset,
  target: string,
): Promise<ColumnFacts> {
  const distinct = await countAllDistinct(dataset);
  const timeline = await surveyTimeline(dataset, distinct);
  const clock = await findTextClock(dataset, distinct, target);
  const timeFeatures = proposeTimeFeatures(dataset, timeline, clock, target);
  return { distinct, timeline, timeFeatures };
}
