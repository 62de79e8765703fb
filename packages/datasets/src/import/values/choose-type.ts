import type { Expectation } from "./expectation.js";
import type { Conventions, Notation, ValueType } from "./notation.js";
import {
  hasLeadingZero,
  isDecorated,
  isTooLong,
  wholeNumber,
} from "./numbers.js";
import { countOf, fitting, type Survey } from "./survey.js";
import {
  hasDottedDate,
  hasShortYear,
  isNoDottedDate,
  unambiguousDate,
} from "./times.js";

/** Up to these shares, values that do not fit are mistakes. Above them, the column is text. */
export const MOST_STRAY_SHARE = 0.05;
const MOST_SHARE_OF_ONE_WORD = 1 / 3;

/** Something that the user must hear about a column, and a value that shows it. */
export interface Finding {
  kind:
    | "stray"
    | "decimal mark"
    | "date order"
    | "mixed"
    | "leading zero"
    | "too long"
    | "decorated"
    | "short year"
    | "unreadable"
    | "invalid date"
    | "padded"
    | "compact date"
    | "amount";
  example: string;
  /** What the column's other values are. */
  type?: ValueType;
  unit?: string;
}

export interface TypeChoice {
  /** Absent for text. */
  notation?: Notation;
  /** Stops the import. */
  fault?: Finding;
  /** A warning, such as why a column that looks like something else is text. */
  remark?: Finding;
  /** A guess that is too safe for a warning. */
  note?: Finding;
}

export interface Circumstances {
  /** Set by the user. Values that contradict them are strays. */
  given: Conventions;
  /** For values that fit either way. */
  preferred: Conventions;
  /** Whether the file gives reason to think that 1.234 may be over a thousand. */
  doubtsPoint: boolean;
}

/** Decides a column's type and notation from a survey of its values. */
export function chooseType(
  survey: Survey,
  { candidates, isDeclared }: Pick<Expectation, "candidates" | "isDeclared">,
  circumstances: Circumstances,
): TypeChoice {
  const best = bestNotations(survey, candidates, circumstances.given);
  const [notation = wholeNumber] = best;
  const strays = survey.filter(({ fits }) => !fits.has(notation));
  if (!isDeclared) {
    const asText = chooseText(survey, strays, notation);
    if (asText) return asText;
  }
  if (strays[0]) {
    return {
      notation,
      fault: { kind: "stray", example: strays[0].example, type: notation.type },
    };
  }
  return settle(survey, notation, best, circumstances);
}

/** The conventions that the columns prove, where they do not contradict each other. */
export function provenConventions(
  columns: { survey: Survey; candidates: Notation[] }[],
): Conventions {
  const proofs = columns.flatMap(({ survey, candidates }) => {
    const best = bestNotations(survey, candidates, {});
    const [first] = best;
    const isProof =
      first &&
      countOf(fitting(survey, first)) === countOf(survey) &&
      !best.some((other) => conflict(first, other));
    return isProof ? [first] : [];
  });
  return {
    decimalMark: onlyOne(proofs.map(({ decimalMark }) => decimalMark)),
    dateOrder: onlyOne(proofs.map(({ dateOrder }) => dateOrder)),
  };
}

function onlyOne<Choice>(choices: (Choice | undefined)[]): Choice | undefined {
  const [first, ...others] = new Set(
    choices.filter((choice) => choice !== undefined),
  );
  return others.length === 0 ? first : undefined;
}

function conflict(a: Conventions, b: Conventions): boolean {
  return (["decimalMark", "dateOrder"] as const).some(
    (key) => a[key] && b[key] && a[key] !== b[key],
  );
}

/** The notations that fit the most values, the narrowest first. */
function bestNotations(
  survey: Survey,
  candidates: Notation[],
  given: Conventions,
): Notation[] {
  const isLikely = ({ requires }: Notation) =>
    !requires || countOf(fitting(survey, requires)) * 2 > countOf(survey);
  const allowed = candidates.filter(
    (notation) => !conflict(notation, given) && isLikely(notation),
  );
  const counts = allowed.map((notation) => countOf(fitting(survey, notation)));
  const most = Math.max(...counts);
  return allowed.filter((_, at) => counts[at] === most);
}

/** A choice if the column is text, although `notation` is what fits it best. */
function chooseText(
  survey: Survey,
  strays: Survey,
  notation: Notation,
): TypeChoice | undefined {
  const total = countOf(survey);
  const remark = (kind: Finding["kind"], [group]: Survey): TypeChoice =>
    group
      ? { remark: { kind, example: group.example, type: notation.type } }
      : {};

  if (countOf(strays) * 2 > total) {
    const shortYears = fitting(survey, hasShortYear);
    if (countOf(shortYears) * 2 > total) {
      const isClock = countOf(fitting(survey, isNoDottedDate)) * 2 > total;
      return isClock ? {} : remark("short year", shortYears);
    }
    const decorated = fitting(survey, isDecorated);
    const others = countOf(strays) - countOf(decorated);
    return others * 2 < total ? remark("decorated", decorated) : {};
  }
  const codes = fitting(fitting(survey, wholeNumber), hasLeadingZero);
  if (notation === wholeNumber && codes.length > 0) {
    return remark("leading zero", codes);
  }
  const tooLong = fitting(survey, isTooLong);
  if (notation.type === "number" && tooLong.length > 0) {
    return remark("too long", tooLong);
  }

  const share = countOf(strays) / Math.max(total, 1);
  const isOneWord = strays.length === 1 && strays[0]?.isOneWord === true;
  const areMistakes = isOneWord
    ? share < MOST_SHARE_OF_ONE_WORD
    : share <= MOST_STRAY_SHARE;
  return areMistakes ? undefined : remark("mixed", strays);
}

/** Chooses between notations that fit every value but would give different ones. */
function settle(
  survey: Survey,
  first: Notation,
  best: Notation[],
  { preferred, doubtsPoint }: Circumstances,
): TypeChoice {
  if (!best.some((other) => conflict(first, other))) return { notation: first };

  const key = first.dateOrder ? "dateOrder" : "decimalMark";
  const chosen = best.find(
    (notation) => preferred[key] && notation[key] === preferred[key],
  );
  if (chosen) return { notation: chosen };

  const isUsual = first.dateOrder
    ? fitting(survey, hasDottedDate).length > 0
    : !first.isGrouped && !doubtsPoint;
  if (isUsual) return { notation: first };

  const plain = first.dateOrder ? unambiguousDate : wholeNumber;
  const example = survey.find(({ fits }) => !fits.has(plain))?.example ?? "";
  return {
    notation: first,
    fault: { kind: first.dateOrder ? "date order" : "decimal mark", example },
  };
}
