import type { ImportContext } from "../context.js";
import { selectRows } from "../sql.js";
import { CANDIDATES, type Demand } from "./candidates.js";
import { listedWords, sqlAny, usualValueWords } from "./missing.js";
import type { Notation, Trait } from "./notation.js";
import { hasLeadingZero, isDecorated, isTooLong } from "./numbers.js";
import { sqlClean } from "./padding.js";
import { hasDottedDate, hasShortYear } from "./times.js";

const TRAITS = [
  hasLeadingZero,
  isTooLong,
  isDecorated,
  hasDottedDate,
  hasShortYear,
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

interface GroupRow extends Omit<ValueGroup, "fits"> {
  target: number;
  answers: boolean[];
}

/** Finds out how the values of some text columns of `source` are written. */
export async function surveyColumns(
  source: string,
  targets: { column: string; demand: Demand }[],
  { connection, options }: ImportContext,
): Promise<Survey[]> {
  if (targets.length === 0) return [];
  const notations = new Set(
    targets.flatMap(({ demand }) => CANDIDATES[demand]),
  );
  const required = [...notations].flatMap(({ requires }) => requires ?? []);
  const questions = [...notations, ...required, ...TRAITS];
  const conditions = questions.map((question) =>
    "parse" in question
      ? `(${question.parse("text")}) IS NOT NULL`
      : question("text"),
  );
  const isMissing = sqlAny([
    ...listedWords("text", options),
    ...usualValueWords("text"),
  ]);

  // Stacking the columns lets one set of expressions serve them all, once per distinct value.
  const rows = await selectRows<GroupRow>(
    connection,
    `WITH cells AS (
      SELECT ordinal, unnest(range(${targets.length})) AS target, unnest(raws) AS raw
      FROM (SELECT row_number() OVER () AS ordinal, [${targets.map(({ column }) => column).join(", ")}] AS raws FROM (${source}))
    ), texts AS (
      SELECT target, ${sqlClean("raw")} AS text, count(*) AS uses, min(ordinal) AS ordinal
      FROM cells GROUP BY target, raw
    )
    SELECT
      target::INTEGER AS target,
      [${conditions.join(", ")}] AS answers,
      sum(uses)::DOUBLE AS count,
      arg_min(text, ordinal) AS example,
      min(lower(text)) = max(lower(text)) AS isOneWord
    FROM texts WHERE text IS NOT NULL AND NOT ${isMissing}
    GROUP BY 1, 2 ORDER BY min(ordinal)`,
  );

  const surveys = targets.map((): Survey => []);
  for (const { target, answers, ...group } of rows) {
    const fits = new Set(questions.filter((_, at) => answers[at]));
    surveys[target]?.push({ ...group, fits });
  }
  return surveys;
}

export function countOf(groups: Survey): number {
  return groups.reduce((sum, { count }) => sum + count, 0);
}

export function fitting(survey: Survey, question: Notation | Trait): Survey {
  return survey.filter(({ fits }) => fits.has(question));
}
