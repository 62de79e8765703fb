import type { Label, RowSelection } from "@gridfold/spec";
import { sqlText } from "../duckdb.js";
import { asNumber, sqlNumber, termOf, type Term } from "../sql/scope.js";
import { selectRows, withStored, type StoredDataset } from "../stored.js";
import { select } from "./selection.js";

const SAMPLE_ROWS = 10_000;

export interface TargetRange {
  least: number;
  most: number;
  /** The median distance of the first rows' targets from their median, of those that are not at it. */
  typicalGap: number | null;
}

function valueOf(term: Term): string {
  return term.type === "text" ? term.sql : asNumber(term);
}

/** How far a numeric target reaches, found without loading it. */
export function surveyTarget(
  dataset: StoredDataset,
  selection: RowSelection,
  target: string,
): Promise<TargetRange> {
  const selected = select(dataset, selection);
  const value = asNumber(termOf(selected, target));
  return withStored(dataset, undefined, async (connection) => {
    const [[least, most, gap] = []] = await selectRows(
      connection,
      `WITH first AS (SELECT ${value} AS y ${selected.kept} LIMIT ${SAMPLE_ROWS}),
            gaps AS (SELECT abs(y - (SELECT quantile_disc(y, 0.5) FROM first)) AS gap FROM first)
       SELECT min(${value}), max(${value}), (SELECT quantile_disc(gap, 0.5) FROM gaps WHERE gap > 0)
       ${selected.kept}`,
    );
    return {
      least: Number(least),
      most: Number(most),
      typicalGap: gap === null ? null : Number(gap),
    };
  });
}

/** Which targets to count: those that spell one label, or about half the values of a range, with just one of its ends. */
export type Marking = { spellings: Label[] } | TargetRange;

function isMarked(target: Term, marking: Marking): string {
  const value = valueOf(target);
  if ("spellings" in marking) {
    const literals = marking.spellings.map((label) =>
      target.type === "text"
        ? sqlText(String(label))
        : sqlNumber(Number(label)),
    );
    return `${value} IN (${literals.join(", ")})`;
  }
  return `${value} > ${sqlNumber(marking.least)} AND (${value} = ${sqlNumber(marking.most)} OR hash(${value}) % 2 = 0)`;
}

/** The number of marked rows for each value of the column `by`, in ascending order, or else in all. */
export function countMarked(
  dataset: StoredDataset,
  selection: RowSelection,
  {
    target,
    by,
    marking,
  }: { target: string; by: string | null; marking: Marking },
): Promise<number[]> {
  const selected = select(dataset, selection);
  const stratum = by === null ? "0" : valueOf(termOf(selected, by));
  return withStored(dataset, undefined, async (connection) => {
    const rows = await selectRows(
      connection,
      `SELECT ${stratum} AS value, count(*) FILTER (${isMarked(termOf(selected, target), marking)})::DOUBLE
       ${selected.kept} GROUP BY value ORDER BY value`,
    );
    return rows.map(([, count]) => Number(count));
  });
}
