import type { StoredDataset } from "@gridfold/datasets";
import { lookUpColumn, quote, type Validation } from "@gridfold/spec";
import { isFromWeatherSource } from "./names.js";
import { spansYears } from "./time-features.js";
import type { Timeline } from "./timeline.js";

const LARGE_ROWS = 500_000;
const LEAST_STATIONS = 10;
const TEST_FRACTION = 0.2;

export interface ProposedValidation {
  keys: {
    method: Validation["method"];
    column?: string;
    folds: number;
    testFraction: number;
  };
  advice: string;
}

/** From the most telling to the least demanding. The first that the rows allow is taken. */
export function proposeValidations(
  { columns, rows }: StoredDataset,
  distinct: ReadonlyMap<string, number>,
  timeline: Timeline | undefined,
  classifies: boolean,
): ProposedValidation[] {
  const usualFolds = rows > LARGE_ROWS ? 3 : 5;
  const keysOf = (
    method: Validation["method"],
    column?: string,
    folds = usualFolds,
  ) => ({
    method,
    ...(column !== undefined && { column }),
    folds,
    testFraction: TEST_FRACTION,
  });
  const proposals: ProposedValidation[] = [];
  const station = lookUpColumn(columns, "station")?.name;
  if (station !== undefined && (distinct.get(station) ?? 0) >= LEAST_STATIONS) {
    proposals.push({
      keys: keysOf("group", station),
      advice:
        "Whole stations are held out, which tests for new places. `method: time` tests for the future.",
    });
  }
  if (timeline && (station !== undefined || isFromWeatherSource(columns))) {
    const caution = spansYears(timeline)
      ? ""
      : "\nIn under two years, the test rows may be a season that the model never learns. `testFraction: 0` trains on them too.";
    proposals.push({
      keys: keysOf("time", timeline.column.name),
      advice:
        "Each fold is predicted from earlier rows, which tests for the future. Shuffled readings of one station would score too well." +
        caution,
    });
  }
  const advice = timeline
    ? "Shuffled rows test for filling gaps, and score better than a forecast would. " +
      `To test for the future, use \`method: time, column: ${quote(timeline.column.name)}\`.`
    : "If several rows describe one thing, keep them together: `method: group, column: NAME`.";
  for (const folds of new Set([usualFolds, 3, 2])) {
    const method = classifies ? "stratified" : "kfold";
    proposals.push({ keys: keysOf(method, undefined, folds), advice });
  }
  return proposals;
}
