import {
  findColumn,
  lookUpTimeColumn,
  quoteAll,
  Refusal,
  type DatasetQuery,
} from "@gridfold/spec";
import { geohashSql } from "../sql/geohash.js";
import { asNumber, timePartSql, type Term } from "../sql/scope.js";

/** The named time column; else the one called `time`; else the only one. */
export function findTimeColumn(
  terms: Term[],
  name: string | undefined,
  field: string,
): Term {
  if (name !== undefined) return findColumn(terms, name, field, ["time"]);
  const found = lookUpTimeColumn(terms);
  if (found) return found;
  const times = terms.filter((term) => term.type === "time");
  const names = quoteAll(times.map((term) => term.name));
  throw Refusal.at(
    field,
    names ? `is required: one of ${names}.` : "The dataset has no time column.",
  );
}

export function groupTerms(
  terms: Term[],
  groups: DatasetQuery["groupBy"],
): Term[] {
  return groups.map(({ name, column, part, geohash }, index): Term => {
    const field = `groupBy[${index}]`;
    if (geohash !== undefined) {
      return {
        name: name ?? "geohash",
        type: "text",
        sql: geohashSql(terms, geohash, field),
      };
    }
    if (part === undefined) {
      const term = findColumn(terms, column ?? "", field);
      return { ...term, name: name ?? term.name };
    }
    const time = findTimeColumn(terms, column, `${field}.column`);
    return part === "date"
      ? {
          name: name ?? part,
          type: "text",
          sql: `strftime(${time.sql}, '%Y-%m-%d')`,
        }
      : { name: name ?? part, type: "number", sql: timePartSql(time, part) };
  });
}

const ARITHMETIC = {
  sum: "fsum",
  mean: "favg",
  median: "median",
  std: "stddev_samp",
} as const;

export function aggregateTerms(
  terms: Term[],
  aggregates: DatasetQuery["aggregates"],
): Term[] {
  return aggregates.map(({ name: given, op, column }, index): Term => {
    if (column === undefined) {
      return { name: given ?? op, type: "number", sql: "count(*)" };
    }
    const field = `aggregates[${index}].column`;
    const term = findColumn(
      terms,
      column,
      field,
      op in ARITHMETIC ? ["number", "boolean"] : undefined,
    );
    const name = given ?? `${op}_${term.name}`;
    switch (op) {
      case "count":
        return { name, type: "number", sql: `count(${term.sql})` };
      case "distinct":
        return { name, type: "number", sql: `count(DISTINCT ${term.sql})` };
      case "min":
      case "max":
        return { name, type: term.type, sql: `${op}(${term.sql})` };
      default:
        return {
          name,
          type: "number",
          sql: `${ARITHMETIC[op]}(${asNumber(term)})`,
        };
    }
  });
}
