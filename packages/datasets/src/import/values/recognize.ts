import { goesWithPoint, unitOf, withUnit } from "./amounts.js";
import { NUMBERS } from "./candidates.js";
import type { Expectation } from "./expectation.js";
import {
  MOST_STRAY_SHARE,
  chooseType,
  type Circumstances,
  type TypeChoice,
} from "./choose-type.js";
import type { Notation } from "./notation.js";
import { hasUnit, paddedNumber, shortNumber, wholeNumber } from "./numbers.js";
import { countOf, fitting, type Survey } from "./survey.js";
import { compactDate } from "./times.js";

/** So many numbers are hardly all valid dates by chance. */
const FEWEST_COMPACT_DATES = 3;

/** A column surveyed once more, as numbers with the sign that its first amount has. */
export interface Amounts {
  unit: string;
  candidates: Notation[];
  survey: Survey;
}

const amountNotations = new Map<string, Notation[]>();

/** What to survey a column for, if it may be one of percentages or money. */
export function suspectAmounts(
  survey: Survey,
  { candidates, isDeclared, isPassing }: Expectation,
): Omit<Amounts, "survey"> | undefined {
  const marked = fitting(survey, hasUnit);
  const unit = marked[0] && unitOf(marked[0].example);
  // What is free is often a bare 0.
  const zeros = survey.filter(
    ({ isOneWord, example }) => isOneWord && /^0([.,]0+)?$/.test(example),
  );
  const mayBe = isDeclared
    ? candidates.some(({ type }) => type === "number")
    : !isPassing && countOf(marked) * 2 > countOf(survey) - countOf(zeros);
  if (!unit || !mayBe) return undefined;
  // Columns that share their notations share the survey's expressions.
  const key = `${unit} ${isDeclared}`;
  const notations =
    amountNotations.get(key) ??
    NUMBERS.map((each) => withUnit(each, unit, isDeclared));
  amountNotations.set(key, notations);
  return { unit, candidates: notations };
}

/**
 * The choice of a column's type, with what its name and its signs add to its digits. None of these
 * guesses stops an import: where one does not fit every value, the plain choice stands.
 */
export function recognize(
  { survey, amounts }: { survey: Survey; amounts?: Amounts | undefined },
  expectation: Expectation,
  circumstances: Circumstances,
): TypeChoice {
  const plain = chooseType(survey, expectation, circumstances);
  if (amounts) return asAmounts(amounts, expectation, circumstances, plain);
  if (expectation.isDescribed) return sparingStrays(survey, plain);
  if (expectation.isDeclared || expectation.isPassing) return plain;
  return (
    asCompactDates(survey, expectation, plain) ??
    asPadded(survey, expectation, plain) ??
    plain
  );
}

function asAmounts(
  { unit, candidates, survey }: Amounts,
  { isDeclared, remembered }: Expectation,
  circumstances: Circumstances,
  plain: TypeChoice,
): TypeChoice {
  const trained = remembered?.reading?.unit;
  if (trained !== undefined && trained !== unit) return plain;
  const { preferred, doubtsPoint } = circumstances;
  const usualMark = goesWithPoint(unit) ? "." : undefined;
  const choice = chooseType(
    survey,
    { candidates, isDeclared: true },
    {
      ...circumstances,
      preferred: { decimalMark: preferred.decimalMark ?? usualMark },
      doubtsPoint: doubtsPoint || unit !== "%",
    },
  );
  const { fault } = choice;
  if (!fault) {
    const example = fitting(survey, hasUnit)[0]?.example ?? "";
    return { ...choice, note: { kind: "amount", example, unit } };
  }
  if (isDeclared) return choice;
  return fault.kind === "stray"
    ? {
        remark: {
          ...fault,
          kind: unitOf(fault.example) ? "decorated" : "mixed",
        },
      }
    : { remark: fault };
}

/** Publishers' files have the odd garbled cell, and users cannot be asked to mend them. */
function sparingStrays(survey: Survey, choice: TypeChoice): TypeChoice {
  const { notation, fault } = choice;
  if (notation?.type !== "number" || fault?.kind !== "stray") return choice;
  const strays = countOf(survey) - countOf(fitting(survey, notation));
  return strays <= Math.max(1, MOST_STRAY_SHARE * countOf(survey))
    ? { notation, remark: { ...fault, kind: "unreadable" } }
    : choice;
}

function asCompactDates(
  survey: Survey,
  { meaning }: Expectation,
  plain: TypeChoice,
): TypeChoice | undefined {
  const dates = fitting(survey, compactDate);
  const [first] = dates;
  if (!first || meaning === "code") return undefined;
  const other = survey.find((group) => !dates.includes(group));
  if (other) {
    const isNearMiss =
      meaning === "date" &&
      plain.notation?.type === "number" &&
      countOf(dates) * 2 > countOf(survey);
    return isNearMiss
      ? { ...plain, remark: { kind: "invalid date", example: other.example } }
      : undefined;
  }
  const guess = { kind: "compact date", example: first.example } as const;
  if (meaning === "date") return { notation: compactDate, note: guess };
  return countOf(dates) >= FEWEST_COMPACT_DATES && !first.isOneWord
    ? { notation: compactDate, remark: guess }
    : undefined;
}

function asPadded(
  survey: Survey,
  { meaning }: Expectation,
  { remark }: TypeChoice,
): TypeChoice | undefined {
  if (remark?.kind !== "leading zero" || meaning === "code") return undefined;
  const stray = survey.find(({ fits }) => !fits.has(wholeNumber));
  if (meaning === "quantity") {
    return stray
      ? { remark: { ...remark, kind: "mixed", example: stray.example } }
      : { notation: paddedNumber };
  }
  return survey.every(({ fits }) => fits.has(shortNumber))
    ? { notation: shortNumber, remark: { ...remark, kind: "padded" } }
    : undefined;
}
