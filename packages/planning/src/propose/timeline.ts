import { surveyRows, type StoredDataset } from "@gridfold/datasets";
import {
  lookUpTimeColumn,
  MS_PER_DAY,
  type ColumnSummary,
  type Derivation,
  type TimePart,
} from "@gridfold/spec";
import { wordsOf } from "./names.js";

/** Times that say something else than when a row happened, or that are known only afterwards. */
const OTHER_TIME =
  /(^| )(birth\w*|dob|born|end|ended|to|until|updated?|modified|last|closed?|ship\w*|deliver\w*|dropoff|due|expir\w*)( |$)/;
const PLAIN_TIME = /^(date|day|time|date ?time|time ?stamp|ts)$/;

const NEARLY_ALL = 0.9;

/** When a dataset's rows happened: the span of its time column, and how many distinct values each part has. */
export interface Timeline {
  column: ColumnSummary;
  firstDate: string;
  spanDays: number;
  times: number;
  days: number;
  months: number;
  weekdays: number;
  hours: number;
}

/** The dataset's own time, or else the likeliest of several: complete, plainly named, finer, further left. */
function chooseTime(
  { columns, rows }: StoredDataset,
  distinct: ReadonlyMap<string, number>,
): ColumnSummary | undefined {
  const times = columns.filter(
    ({ type, min, max }) => type === "time" && min !== max,
  );
  const merits = ({ name, missing }: ColumnSummary) => [
    Number(rows - missing >= NEARLY_ALL * rows),
    Number(!OTHER_TIME.test(wordsOf(name))),
    PLAIN_TIME.test(wordsOf(name)) ? (distinct.get(name) ?? 0) : 0,
  ];
  const byMerit = (one: ColumnSummary, other: ColumnSummary) =>
    merits(other)
      .map((merit, at) => merit - (merits(one)[at] ?? 0))
      .find((difference) => difference !== 0) ?? 0;
  return lookUpTimeColumn(times) ?? times.toSorted(byMerit)[0];
}

export async function surveyTimeline(
  dataset: StoredDataset,
  distinct: ReadonlyMap<string, number>,
): Promise<Timeline | undefined> {
  const column = chooseTime(dataset, distinct);
  if (!column) return undefined;
  const [first, last] = [String(column.min), String(column.max)];
  const firstDate = first.slice(0, 10);
  // No column's name starts with a space.
  const reads = { column: column.name, inputs: [column.name] };
  const parts: TimePart[] = ["month", "dayOfWeek", "hour"];
  const derived: Derivation[] = [
    { ...reads, name: " days", type: "daysSince", date: firstDate },
    ...parts.map((part) => ({
      ...reads,
      name: ` ${part}`,
      type: "timePart" as const,
      part,
    })),
  ];
  const survey = await surveyRows(
    dataset,
    { derived, where: [], required: [] },
    { distinct: derived.map(({ name }) => name), valueCounts: null },
  );
  const [days = 0, months = 0, weekdays = 0, hours = 0] = survey.distinct;
  return {
    column,
    firstDate,
    spanDays: (Date.parse(last) - Date.parse(first)) / MS_PER_DAY,
    times: distinct.get(column.name) ?? 0,
    days,
    months,
    weekdays,
    hours,
  };
}
