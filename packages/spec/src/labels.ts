import { limits } from "./limits.js";
import type { Label } from "./problem.js";
import type { ValueCounts } from "./table.js";

/** So many of a target's values are read: enough for every class in ten spellings. */
export const MOST_SPELLINGS = 10 * limits.classes;

/** One class of a target, under its commonest spelling. */
export interface CountedLabel {
  label: number | string;
  rows: number;
  otherSpellings: string[];
}

function ignoringCase(label: Label): Label {
  return typeof label === "string" ? label.toLowerCase() : label;
}

/** The index of the label that a value spells, or -1. Letter case matters only between labels that differ in nothing else. */
export function findLabel(labels: readonly Label[], value: Label): number {
  const exact = labels.indexOf(value);
  return exact >= 0
    ? exact
    : labels.map(ignoringCase).indexOf(ignoringCase(value));
}

/** Values that differ only in letter case are one class, unless the column has just those two. */
export function groupLabels({ values, counts }: ValueCounts): CountedLabel[] {
  const groups = new Map<Label, { label: number | string; rows: number }[]>();
  values.forEach((label, at) => {
    const key = values.length === 2 ? label : ignoringCase(label);
    const spelling = { label, rows: counts[at] ?? 0 };
    groups.set(key, [...(groups.get(key) ?? []), spelling]);
  });
  return [...groups.values()].map((spellings) => {
    const commonest = spellings.reduce((best, each) =>
      each.rows > best.rows ? each : best,
    );
    return {
      label: commonest.label,
      rows: spellings.reduce((sum, { rows }) => sum + rows, 0),
      otherSpellings: spellings
        .filter((each) => each !== commonest)
        .map(({ label }) => String(label)),
    };
  });
}

/** The order of more than two classes: numbers ascend, and text goes by its character codes in lower case. */
export function compareLabels(one: Label, other: Label): number {
  const [first, second] = [ignoringCase(one), ignoringCase(other)];
  return Number(first > second) - Number(first < second);
}
