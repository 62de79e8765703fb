import {
  counted,
  kindOfFailure,
  splitLog,
  type ExperimentView,
  type LeaderboardItem,
} from "@gridfold/spec";
import { paramsText } from "./params.js";

const MOST_REASONS = 5;

/** One note for the candidates of an entry that failed alike. `failed` are the first of `total`. */
export function failureNotes(
  experiment: ExperimentView,
  failed: LeaderboardItem[],
  total: number,
): string[] {
  const groups = new Map<string, { first: LeaderboardItem; count: number }>();
  for (const item of failed) {
    const { text } = splitLog(item.error ?? "");
    const key = JSON.stringify([item.model, kindOfFailure(text)]);
    const { first = item, count = 0 } = groups.get(key) ?? {};
    groups.set(key, { first, count: count + 1 });
  }
  const shown = [...groups.values()].slice(0, MOST_REASONS);
  const notes = shown.map(({ first: { model, params, error }, count }) => {
    const subject = `${model} ${paramsText(experiment, model, params)}`;
    return count === 1
      ? `${subject} is not ranked. ${error}`
      : `${subject} is not ranked, nor ${count > 2 ? "are" : "is"} ${counted(count - 1, "other")} that failed alike. ${error}`;
  });
  const untold = shown.reduce((left, { count }) => left - count, total);
  return untold > 0
    ? [...notes, `${counted(untold, "more candidate")} failed: see --json.`]
    : notes;
}
