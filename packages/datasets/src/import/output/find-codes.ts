import type { DuckDBConnection } from "@duckdb/node-api";
import type { ColumnSummary } from "@gridfold/spec";
import { storedName } from "../../duckdb.js";
import { selectRows } from "../sql.js";
import {
  isRoundLoss,
  ruleOn,
  shapeOf,
  type Rest,
  type Ruling,
  type Suspect,
} from "../values/codes.js";
import { isPriceName, isSumName } from "../values/names.js";
import { sqlReadParquet } from "./parquet.js";

/** A column may have several codes at each end, such as 9997, 9998 and 9999. */
const MOST_CODES_PER_END = 4;
const COLUMNS_PER_QUERY = 100;

/** A stored column of numbers that nothing has vouched for. */
export interface Searched {
  position: number;
  summary: ColumnSummary;
  /** Whether its numbers name things, so that 99 or 9999 is as good as any other. */
  isNames: boolean;
  /** The lowest and highest values that are known to be real. */
  range?: [number, number] | undefined;
}

export interface Found<Column> extends Suspect {
  column: Column;
  ruling: Exclude<Ruling, "value">;
}

interface Peeled<Column> {
  column: Column;
  suspects: Suspect[];
  rest: Rest;
}

/**
 * Looks for missing-value codes in a dataset that has just been written. Only a column whose
 * lowest or highest value has the shape of one is read at all.
 */
export async function findCodes<Column extends Searched>(
  connection: DuckDBConnection,
  path: string,
  columns: Column[],
  { declared, kept }: { declared: number[]; kept: number[] },
): Promise<Found<Column>[]> {
  const isSuspect = (value: number, column: Column) =>
    (looksLikeCode(value, column) || declared.includes(value)) &&
    !kept.some((each) => each === value || Math.fround(each) === value) &&
    !(column.range && value >= column.range[0] && value <= column.range[1]);
  const peeled = await peel(connection, path, columns, isSuspect);

  const rule = (proven: number[]) =>
    peeled.flatMap(({ column, suspects, rest }) =>
      suspects.flatMap((suspect): Found<Column>[] => {
        const known = withRange(rest, column.range);
        const ruling = ruleOn(
          suspect,
          known,
          proven.includes(suspect.value),
          isPriceName(column.summary.name),
        );
        return ruling === "value" ? [] : [{ ...suspect, column, ruling }];
      }),
    );
  const clear = rule(declared).filter(({ ruling }) => ruling === "code");
  return rule([...declared, ...clear.map(({ value }) => value)]);
}

function looksLikeCode(value: number, { summary, isNames }: Searched): boolean {
  const isOrdinary =
    value > 0 ? isNames : isRoundLoss(value) && isSumName(summary.name);
  return shapeOf(value) !== undefined && !isOrdinary;
}

/** A few rows to predict say little of a column, so the range that it had in training joins them. */
function withRange(rest: Rest, range: Searched["range"]): Rest {
  if (!range) return rest;
  const ends = rest.count > 0 ? [...range, rest.min, rest.max] : range;
  const [min, max] = [Math.min(...ends), Math.max(...ends)];
  const [mean, std] = [(min + max) / 2, (max - min) / 2];
  return { ...rest, count: Infinity, min, max, mean, std };
}

/** Takes suspects off both ends of each column until an ordinary value shows. */
async function peel<Column extends Searched>(
  connection: DuckDBConnection,
  path: string,
  columns: Column[],
  isSuspect: (value: number, column: Column) => boolean,
): Promise<Peeled<Column>[]> {
  const all = columns.map((column): Peeled<Column> => {
    const [min, max] = [Number(column.summary.min), Number(column.summary.max)];
    const rest = { count: 1, min, max, mean: 0, std: 0, nines: 0 };
    return { column, suspects: [], rest };
  });
  let open = all;
  for (let round = 0; round < MOST_CODES_PER_END; round += 1) {
    open = open.filter(({ column, suspects, rest: { count, min, max } }) => {
      const ends = [Math.min(min, 0), Math.max(max, 0)].filter(
        (value) => count > 0 && isSuspect(value, column),
      );
      suspects.push(...ends.map((value) => ({ value, count: 0 })));
      return ends.length > 0;
    });
    for (let at = 0; at < open.length; at += COLUMNS_PER_QUERY) {
      await measure(connection, path, open.slice(at, at + COLUMNS_PER_QUERY));
    }
  }
  return all;
}

async function measure(
  connection: DuckDBConnection,
  path: string,
  batch: Peeled<Searched>[],
): Promise<void> {
  const measures = batch.map(({ column, suspects }) => {
    const stored = storedName(column.position);
    const tests = suspects.map(({ value }) => `${stored} = '${value}'::DOUBLE`);
    const counts = tests.map((test) => `count_if(${test})::DOUBLE`);
    const other = `CASE WHEN NOT (${tests.join(" OR ")}) THEN ${stored} END`;
    // The squares of larger numbers would overflow.
    const bounded = `CASE WHEN abs(${other}) < 1e100 THEN ${stored} END`;
    return `{
      counts: [${counts.join(", ")}], count: count(${other})::DOUBLE, min: min(${other}), max: max(${other}),
      mean: avg(${bounded}), std: coalesce(stddev_samp(${bounded}), 0),
      nines: coalesce(avg((${other} % 10 = 9 OR round(${bounded} * 100) % 100 = 99)::DOUBLE), 0)
    }`;
  });
  // Sums that several threads share differ in their last bits from run to run.
  await connection.run("SET threads = 1");
  const rows = await selectRows<Rest & { counts: number[] }>(
    connection,
    `SELECT unnest(measure) FROM (SELECT unnest([${measures.join(", ")}]) AS measure FROM ${sqlReadParquet([path])})`,
  );
  for (const [at, { counts, ...rest }] of rows.entries()) {
    const peeled = batch[at];
    if (!peeled) continue;
    peeled.rest = rest;
    for (const [place, suspect] of peeled.suspects.entries()) {
      suspect.count = counts[place] ?? 0;
    }
  }
}
