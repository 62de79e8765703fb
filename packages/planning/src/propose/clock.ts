import {
  countLabels,
  findStrayClock,
  type StoredDataset,
} from "@gridfold/datasets";
import { wordsOf } from "./names.js";

const CLOCK_NAME =
  /(^| )(time|clock|hour|tid|klockslag|zeit|uhrzeit|heure|hora|ora|tijd)( |$)/;

/** The text column that holds each row's time of day, if there is one. */
export async function findTextClock(
  dataset: StoredDataset,
  distinct: ReadonlyMap<string, number>,
  target: string,
): Promise<string | undefined> {
  const names = dataset.columns
    .filter(
      ({ name, type }) =>
        type === "text" && name !== target && (distinct.get(name) ?? 0) > 2,
    )
    .map(({ name }) => name);
  const hasDates = dataset.columns.some(({ type }) => type === "time");
  const labels = hasDates ? await countLabels(dataset, names) : [];
  // 12.05.19 may be a date and 3:45 a duration, so a name or the dates beside them must speak for a clock.
  const named = names.filter((name) => CLOCK_NAME.test(wordsOf(name)));
  const besideDates = names.filter((_, at) =>
    labels[at]?.values.every((value) => String(value).includes(":")),
  );
  for (const name of new Set([...named, ...besideDates])) {
    if ((await findStrayClock(dataset, name)) === undefined) return name;
  }
  return undefined;
}
