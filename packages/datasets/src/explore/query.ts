import {
  counted,
  findColumn,
  isGrouped,
  limits,
  quote,
  Refusal,
  resolveDerived,
  type DatasetQuery,
  type QueryResult,
} from "@gridfold/spec";
import { allOf, filterConditions } from "../sql/filters.js";
import { scopeOf, type Term } from "../sql/scope.js";
import { selectRows, withStored, type StoredDataset } from "../stored.js";
import { toCell } from "./cells.js";
import { aggregateTerms, findTimeColumn, groupTerms } from "./outputs.js";

const DEFAULT_LIMIT = 10_000;

/** A statement but for its order and limit. */
interface Statement {
  outputs: Term[];
  /** From `FROM` on. */
  body: string;
  sortable: Term[];
  /** Makes the order total, so that the same query gives the same rows. */
  tieBreakers: string[];
}

const sqlOf = (terms: Term[]) => terms.map((term) => term.sql);

function listRows(terms: Term[], rows: string, query: DatasetQuery): Statement {
  const outputs =
    query.select?.map((name, at) => findColumn(terms, name, `select[${at}]`)) ??
    terms;
  return {
    outputs,
    body: `FROM ${rows}`,
    sortable: terms,
    tieBreakers: ["file_row_number"],
  };
}

function summarizeGroups(
  terms: Term[],
  rows: string,
  query: DatasetQuery,
): Statement {
  const groups = groupTerms(terms, query.groupBy);
  const aggregates =
    query.aggregates.length > 0 ? query.aggregates : [{ op: "count" as const }];
  const outputs = [...groups, ...aggregateTerms(terms, aggregates)];
  const body = `FROM ${rows} GROUP BY (${sqlOf(groups).join(", ")})`;
  return { outputs, body, sortable: outputs, tieBreakers: sqlOf(groups) };
}

/** Within a run of consecutive days, a day less its rank among the qualifying days is constant. */
function findRuns(
  terms: Term[],
  rows: string,
  query: DatasetQuery,
  runs: NonNullable<DatasetQuery["runs"]>,
): Statement {
  const time = findTimeColumn(terms, runs.column, "runs.column");
  const groups = groupTerms(terms, query.groupBy);
  const keys = groups.map((_, index) => `g${index}`);
  const withKeys = (...more: string[]) => [...keys, ...more].join(", ");
  const when = allOf(filterConditions(terms, runs.when, "runs.when"));
  const sameDay = [...keys, "day"].map(
    (key) => `dated.${key} IS NOT DISTINCT FROM days.${key}`,
  );
  const body = `FROM (
      WITH dated AS NOT MATERIALIZED (
        SELECT *, ${groups.map(({ sql }, index) => `${sql} AS g${index}, `).join("")}
          ${time.sql}::DATE AS day
        FROM ${rows} WHERE ${time.sql} IS NOT NULL
      ), days AS (
        SELECT ${withKeys("day")}, day - row_number() OVER (
          ${keys.length > 0 ? `PARTITION BY ${withKeys()}` : ""} ORDER BY day
        )::INTEGER AS run
        FROM dated GROUP BY ${withKeys("day")}
        HAVING ${runs.match === "all" ? "bool_and" : "bool_or"}(${when})
      )
      SELECT dated.*, run FROM dated JOIN days ON ${allOf(sameDay)}
    ) GROUP BY ${withKeys("run")} HAVING max(day) - min(day) + 1 >= ${runs.minDays}`;
  const outputs: Term[] = [
    ...groups.map((group, index) => ({ ...group, sql: `g${index}` })),
    { name: "start", type: "text", sql: "strftime(min(day), '%Y-%m-%d')" },
    { name: "end", type: "text", sql: "strftime(max(day), '%Y-%m-%d')" },
    { name: "days", type: "number", sql: "max(day) - min(day) + 1" },
    ...aggregateTerms(terms, query.aggregates),
  ];
  return {
    outputs,
    body,
    sortable: outputs,
    tieBreakers: [...keys, "min(day)"],
  };
}

function compose(dataset: StoredDataset, query: DatasetQuery): Statement {
  const { from, terms } = scopeOf(
    dataset,
    resolveDerived(query.derived, dataset.columns),
  );
  const rows = `(SELECT * FROM ${from} WHERE ${allOf(filterConditions(terms, query.where, "where"))})`;
  if (query.runs) return findRuns(terms, rows, query, query.runs);
  return isGrouped(query)
    ? summarizeGroups(terms, rows, query)
    : listRows(terms, rows, query);
}

function chooseLimit(outputs: Term[], asked: number | undefined): number {
  const most = Math.floor(limits.queryCells / outputs.length);
  if (asked === undefined || asked <= most) {
    return asked ?? Math.min(most, DEFAULT_LIMIT);
  }
  throw Refusal.at(
    "limit",
    `With ${counted(outputs.length, "column")}, an answer has at most ${counted(most, "row")}.`,
  );
}

export async function runQuery(
  dataset: StoredDataset,
  query: DatasetQuery,
  signal?: AbortSignal,
): Promise<QueryResult> {
  const { outputs, body, sortable, tieBreakers } = compose(dataset, query);
  const names = outputs.map((output) => output.name);
  const repeated = names.find((name, index) => names.indexOf(name) < index);
  if (repeated !== undefined) {
    throw new Refusal(
      `Two result columns are called ${quote(repeated)}. Drop one, or give it a \`name\`.`,
    );
  }
  const limit = chooseLimit(outputs, query.limit);
  const order = query.orderBy.map(({ column, descending }, index) => {
    const { sql } = findColumn(sortable, column, `orderBy[${index}]`);
    return `${sql} ${descending ? "DESC" : "ASC"} NULLS LAST`;
  });
  // Unsorted rows come in file order by themselves, and the scan can then stop early.
  const keys =
    order.length > 0 || isGrouped(query) ? [...order, ...tieBreakers] : [];
  const sql = `SELECT ${sqlOf(outputs).join(", ")} ${body}
    ${keys.length > 0 ? `ORDER BY ${keys.join(", ")}` : ""} LIMIT ${limit + 1}`;

  const rows = await withStored(dataset, signal, (connection) =>
    selectRows(connection, sql),
  );
  return {
    columns: outputs.map(({ name, type }) => ({ name, type })),
    rows: rows
      .slice(0, limit)
      .map((row) =>
        Object.fromEntries(names.map((name, at) => [name, toCell(row[at])])),
      ),
    truncated: rows.length > limit,
  };
}
