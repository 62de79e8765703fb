import { z } from "zod";
import { findColumn, lookUpColumn } from "./columns.js";
import type { NamedColumn } from "./dataset.js";
import { Refusal } from "./errors.js";
import { columnName } from "./filter.js";
import { limits } from "./limits.js";
import { name, strict } from "./parse.js";
import { isoDate, latitude, longitude } from "./values.js";
import { quote } from "./words.js";

export const timePart = z.enum([
  "year",
  "month",
  "day",
  "dayOfYear",
  "dayOfWeek",
  "hour",
  "minute",
]);
export type TimePart = z.output<typeof timePart>;

/** The length in days of the cycles that a time column has. */
export const CYCLE_DAYS = { day: 1, week: 7, year: 365.25 } as const;

const period = z.union(
  [z.number().gt(0), z.string().pipe(z.enum(["day", "week", "year"]))],
  "must be a number, or day, week or year for a time column.",
);

const column = columnName;

const derivedFeature = z.discriminatedUnion("type", [
  strict({ name, type: z.literal("timePart"), column, part: timePart }),
  strict({ name, type: z.literal("daysSince"), column, date: isoDate }),
  strict({ name, type: z.literal("clock"), column }),
  strict({ name, type: z.enum(["sin", "cos"]), column, period }),
  strict({ name, type: z.literal("distance"), latitude, longitude }),
  strict({
    name,
    type: z.literal("log"),
    column,
    offset: z.number().default(0),
  }),
  strict({ name, type: z.literal("power"), column, exponent: z.number() }),
  strict({
    name,
    type: z.literal("product"),
    columns: z.array(column).min(2).max(10),
  }),
  strict({
    name,
    type: z.enum(["sum", "difference", "ratio"]),
    columns: z.array(column).length(2),
  }),
]);

export const derivedFeatures = z
  .array(derivedFeature)
  .max(limits.derived)
  .default([]);

export type DerivedFeature = z.output<typeof derivedFeature>;

/** A derived feature with the exact names of the columns that it reads, in order. */
export type Derivation = DerivedFeature & { inputs: string[] };

function findInputs(
  feature: DerivedFeature,
  known: NamedColumn[],
  field: string,
): NamedColumn[] {
  if (feature.type === "distance") return findPosition(known, field);
  if ("columns" in feature) {
    return feature.columns.map((each, index) =>
      findColumn(known, each, `${field}.columns[${index}]`, [
        "number",
        "boolean",
      ]),
    );
  }
  if (feature.type === "clock") {
    return [findColumn(known, feature.column, `${field}.column`, ["text"])];
  }
  const readsTime =
    feature.type === "timePart" ||
    feature.type === "daysSince" ||
    ("period" in feature && typeof feature.period === "string");
  return [
    findColumn(known, feature.column, `${field}.column`, [
      readsTime ? "time" : "number",
    ]),
  ];
}

export function findPosition<Column extends NamedColumn>(
  columns: readonly Column[],
  field: string,
): [latitude: Column, longitude: Column] {
  return [
    findColumn(columns, "latitude", field, ["number"]),
    findColumn(columns, "longitude", field, ["number"]),
  ];
}

/** Each feature may read the dataset's columns and the features derived before it. */
export function resolveDerived(
  features: DerivedFeature[],
  columns: readonly NamedColumn[],
): Derivation[] {
  const known = [...columns];
  return features.map((feature, index) => {
    const field = `derived[${index}]`;
    if (lookUpColumn(known, feature.name)) {
      throw Refusal.at(
        `${field}.name`,
        `${quote(feature.name)} is taken. Choose another name.`,
      );
    }
    const inputs = findInputs(feature, known, field).map((input) => input.name);
    known.push({ name: feature.name, type: "number" });
    return { ...feature, inputs };
  });
}

/** What it takes to have these columns: the dataset's own ones, and the derivations in order. */
export function traceSources(
  names: readonly string[],
  derived: readonly Derivation[],
): { sources: string[]; derived: Derivation[] } {
  const wanted = new Set(names);
  const steps: Derivation[] = [];
  for (const step of derived.toReversed()) {
    if (!wanted.delete(step.name)) continue;
    steps.unshift(step);
    for (const input of step.inputs) wanted.add(input);
  }
  return { sources: [...wanted], derived: steps };
}
