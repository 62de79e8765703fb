import {
  findColumn,
  findPosition,
  MS_PER_DAY,
  readNumeric,
  readText,
  type Filter,
} from "@gridfold/spec";
import { sqlText } from "../duckdb.js";
import { geohashSql } from "./geohash.js";
import { asNumber, distanceSql, sqlNumber, type Term } from "./scope.js";

const OPERATORS = {
  eq: "=",
  ne: "<>",
  lt: "<",
  lte: "<=",
  gt: ">",
  gte: ">=",
} as const;

/** Both sides of a comparison. A date without a time stands for its whole day. */
function operands(
  term: Term,
  value: unknown,
  field: string,
): [column: string, literal: string] {
  if (term.type === "text") return [term.sql, sqlText(readText(value, field))];
  const literal = sqlNumber(readNumeric(value, term.type, field));
  const isDay =
    term.type === "time" && String(value).trim().length === "2014-05-17".length;
  const number = asNumber(term);
  return [
    isDay ? `floor(${number} / ${MS_PER_DAY}) * ${MS_PER_DAY}` : number,
    literal,
  ];
}

/** True when any expression equals one of the literals that are paired with it. */
function anyOf(pairs: [expression: string, literal: string][]): string {
  const literals = new Map<string, string[]>();
  for (const [expression, literal] of pairs) {
    const list = literals.get(expression) ?? [];
    literals.set(expression, list);
    list.push(literal);
  }
  const tests = [...literals].map(
    ([expression, list]) => `${expression} IN (${list.join(", ")})`,
  );
  return `(${tests.join(" OR ")})`;
}

function columnTests(term: Term, filter: Filter, field: string): string[] {
  const tests: string[] = [];
  for (const [key, operator] of Object.entries(OPERATORS)) {
    const value = filter[key as keyof typeof OPERATORS];
    if (value === undefined) continue;
    tests.push(operands(term, value, `${field}.${key}`).join(` ${operator} `));
  }
  for (const key of ["in", "notIn"] as const) {
    const pairs = filter[key]?.map((value, at) =>
      operands(term, value, `${field}.${key}[${at}]`),
    );
    if (pairs) tests.push(`${key === "in" ? "" : "NOT "}${anyOf(pairs)}`);
  }
  if (filter.missing !== undefined) {
    tests.push(`${term.sql} IS ${filter.missing ? "" : "NOT "}NULL`);
  }
  return tests;
}

function filterSql(terms: Term[], filter: Filter, field: string): string {
  const { column, geohash, near } = filter;
  const tests =
    column === undefined
      ? []
      : columnTests(
          findColumn(terms, column, `${field}.column`),
          filter,
          field,
        );
  if (geohash) {
    const ofLength = new Map<number, string>();
    const pairs = geohash.map((prefix): [string, string] => {
      const sql =
        ofLength.get(prefix.length) ??
        geohashSql(terms, prefix.length, `${field}.geohash`);
      ofLength.set(prefix.length, sql);
      return [sql, sqlText(prefix)];
    });
    tests.push(anyOf(pairs));
  }
  if (near) {
    const distance = distanceSql(findPosition(terms, `${field}.near`), near);
    tests.push(`${distance} <= ${sqlNumber(near.km)}`);
  }
  return `coalesce(${tests.join(" AND ")}, false)`;
}

/** One condition for each filter. None is ever NULL. */
export function filterConditions(
  terms: Term[],
  filters: Filter[],
  field: string,
): string[] {
  return filters.map((filter, index) =>
    filterSql(terms, filter, `${field}[${index}]`),
  );
}

export function allOf(conditions: string[]): string {
  return conditions.length > 0 ? conditions.join(" AND ") : "true";
}
