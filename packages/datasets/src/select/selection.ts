import { quote, type Filter, type RowSelection } from "@gridfold/spec";
import { allOf, filterConditions } from "../sql/filters.js";
import { scopeOf, termOf, type Scope } from "../sql/scope.js";
import type { StoredDataset } from "../stored.js";

export interface Selected extends Scope {
  /** What a row must meet, in the order in which dropped rows are counted. */
  rules: { condition: string; reason: string }[];
  /** `FROM … WHERE …` for the rows that meet them all. */
  kept: string;
}

function subjectOf({ column, geohash }: Filter): string {
  if (column !== undefined) return quote(column);
  return geohash ? "geohash" : "distance";
}

export function select(
  dataset: StoredDataset,
  { derived, where, required, weight }: RowSelection,
): Selected {
  const scope = scopeOf(dataset, derived);
  const conditions = filterConditions(scope.terms, where, "where");
  // A rule that no row can fail would still cost a pass over its column.
  const mayBeMissing = (name: string) =>
    dataset.columns.find((column) => column.name === name)?.missing !== 0;
  const rules = [
    ...where.map((filter, index) => ({
      condition: conditions[index] ?? "",
      reason: `${subjectOf(filter)} fails where[${index}]`,
    })),
    ...required.filter(mayBeMissing).map((name) => ({
      condition: `${termOf(scope, name).sql} IS NOT NULL`,
      reason: `${quote(name)} is missing${derived.some((step) => step.name === name) ? " or undefined" : ""}`,
    })),
    ...(weight === undefined ? [] : [weight]).map((name) => ({
      condition: `${termOf(scope, name).sql} IS DISTINCT FROM 0`,
      reason: `the weight ${quote(name)} is 0`,
    })),
  ];
  const kept = `FROM ${scope.from} WHERE ${allOf(rules.map((rule) => rule.condition))}`;
  return { ...scope, rules, kept };
}
