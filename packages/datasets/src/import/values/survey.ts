import type { DuckDBConnection } from "@duckdb/node-api";
import { selectRows } from "../sql.js";
import { listedWords, sqlAny, usualValueWords } from "./missing.js";
import type { MissingValues, Notation, Trait } from "./notation.js";
import {
  hasLeadingZero,
  hasUnit,
  isDecorated,
  isTooLong,
  shortNumber,
} from "./numbers.js";
import { sqlClean } from "./padding.js";
import {
  compactDate,
  hasDottedDate,
  hasShortYear,
  isNoDottedDate,
} from "./times.js";

/** Asked of every column, beside its own notations. */
const QUESTIONS = [
  hasLeadingZero,
  isTooLong,
  hasUnit,
  isDecorated,
  hasDottedDate,
  hasShortYear,
  isNoDottedDate,
  shortNumber,
  compactDate,
];

/** The values of one column that fit the same notations and have the same traits. */
export interface ValueGroup {
  fits: Set<Notation | Trait>;
  count: number;
  /** The one that comes first. */
  example: string;
  /** Whether they are all one word, but for letter case. */
  isOneWord: boolean;
}

/** A column's values that are not missing, grouped, in the order of their examples. */
export type Survey = ValueGroup[];

export interface Surveyed {
  survey: Survey;
  /** Whether no cell holds anything, not even a word for a missing value. */
  isBlank: boolean;
}

export interface Subject {
  column: string;
  candidates: Notation[];
  missingValues: MissingValues;
}

interface GroupRow extends Omit<ValueGroup, "fits"> {
  target: number;
  /** Null for the values that are missing. */
  answers: boolean[] | null;
}

/** Finds out how the values of some text columns of `source` are written. */
export async function surveyColumns(
  source: string,
  subjects: Subject[],
  connection: DuckDBConnection,
): Promise<Surveyed[]> {
  if (subjects.length === 0) return [];
  const notations = subjects.flatMap(({ candidates }) => candidates);
  const required = notations.flatMap(({ requires }) => requires ?? []);
  const questions = [...new Set([...notations, ...required, ...QUESTIONS])];
  const conditions = questions.map((question) =>
    "parse" in question
      ? `(${question.parse("text")}) IS NOT NULL`
      : question("text"),
  );

  // Stacking the columns lets one set of expressions serve them all, once per distinct value.
  const rows = await selectRows<GroupRow>(
    connection,
    `WITH cells AS (
      SELECT ordinal, unnest(range(${subjects.length})) AS target, unnest(raws) AS raw
      FROM (SELECT row_number() OVER () AS ordinal, [${subjects.map(({ column }) => column).join(", ")}] AS raws FROM (${source}))
    ), texts AS (
      SELECT target, ${sqlClean("raw")} AS text, count(*) AS uses, min(ordinal) AS ordinal
      FROM cells GROUP BY target, raw
    )
    SELECT
      target::INTEGER AS target,
      CASE WHEN NOT (${sqlIsMissing(subjects)}) THEN [${conditions.join(", ")}] END AS answers,
      sum(uses)::DOUBLE AS count,
      arg_min(text, ordinal) AS example,
      min(lower(text)) = max(lower(text)) AS isOneWord
    FROM texts WHERE text IS NOT NULL
    GROUP BY 1, 2 ORDER BY min(ordinal)`,
  );

  const surveyed = subjects.map((): Surveyed => ({
    survey: [],
    isBlank: true,
  }));
  for (const { target, answers, ...group } of rows) {
    const column = surveyed[target];
    if (!column) continue;
    column.isBlank = false;
    if (!answers) continue;
    const fits = new Set(questions.filter((_, at) => answers[at]));
    column.survey.push({ ...group, fits });
  }
  return surveyed;
}

function sqlIsMissing(subjects: Subject[]): string {
  const sharers = new Map<string, number[]>();
  for (const [target, { missingValues }] of subjects.entries()) {
    const listed = sqlAny(listedWords("text", missingValues));
    sharers.set(listed, [...(sharers.get(listed) ?? []), target]);
  }
  const own = [...sharers].map(
    ([listed, targets]) =>
      `(${listed} AND list_contains([${targets.join(", ")}], target))`,
  );
  return [sqlAny(usualValueWords("text")), ...own].join(" OR ");
}

export function countOf(groups: Survey): number {
  return groups.reduce((sum, { count }) => sum + count, 0);
}

export function fitting(survey: Survey, question: Notation | Trait): Survey {
  return survey.filter(({ fits }) => fits.has(question));
}
