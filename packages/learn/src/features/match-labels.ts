import {
  MISSING_TEXTS,
  quote,
  quoteAll,
  type ColumnReading,
  type TextColumn,
} from "@gridfold/spec";
import type { CategoryEncoding } from "./encoding.js";

const NUMERAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/i;

/**
 * One spelling for all that mean the same number or truth value, and undefined for other text.
 * It works on the digits, since a double would make one code of several long ones.
 */
function meaningOf(label: string): string | undefined {
  if (/^(true|false)$/i.test(label)) return label.toLowerCase();
  const match = NUMERAL.exec(label);
  if (!match) return undefined;
  const [, sign, whole, fraction = "", exponent = "0"] = match;
  const digits = (whole + fraction).replace(/^0+/, "");
  if (digits === "") return "0";
  let end = digits.length;
  while (digits[end - 1] === "0") end--;
  const power = Number(exponent) - fraction.length + digits.length - end;
  return `${sign === "-" ? "-" : ""}${digits.slice(0, end)}e${power}`;
}

/** Finds the category that a text stands for, though another program may have spelled it otherwise. */
export class LabelMatcher {
  /** The words for no value, but for those that training kept as categories. */
  readonly missingTexts: string[];
  private readonly exact: Map<string, string | null>;
  /** Undefined where training told two spellings apart, as with 007 and 7. */
  private readonly byMeaning = new Map<string, string | null | undefined>();

  constructor(
    readonly categories: CategoryEncoding["categories"],
    { missingValues = [] }: ColumnReading = {},
  ) {
    const labels = categories.filter((label) => label !== null);
    this.exact = new Map(labels.map((label) => [label, label]));
    const words = missingValues.map((word) => String(word).trim().normalize());
    this.missingTexts = [...new Set([...MISSING_TEXTS, ...words])].filter(
      (word) => !this.exact.has(word),
    );
    for (const word of this.missingTexts) this.exact.set(word, null);
    if (!this.exact.has("")) this.exact.set("", null);

    for (const [text, category] of this.exact) {
      const meaning = meaningOf(text);
      if (meaning === undefined) continue;
      const isDisputed =
        this.byMeaning.has(meaning) && this.byMeaning.get(meaning) !== category;
      this.byMeaning.set(meaning, isDisputed ? undefined : category);
    }
  }

  /** Null for a missing value, and undefined for one that training never met. */
  match(text: string): string | null | undefined {
    const exact = this.exact.get(text);
    if (exact !== undefined) return exact;
    // As an import cleans text.
    const cleaned = text.replaceAll("\0", "").trim().normalize();
    if (this.exact.has(cleaned)) return this.exact.get(cleaned);
    const meaning = meaningOf(cleaned);
    return meaning === undefined ? undefined : this.byMeaning.get(meaning);
  }

  /** What was probably meant by a text that has no match. */
  hintFor(text: string): string {
    const meaning = meaningOf(text);
    const lower = text.toLowerCase();
    const alike = this.categories.flatMap((label) =>
      label !== null &&
      (meaning === undefined
        ? label.toLowerCase() === lower
        : meaningOf(label) === meaning)
        ? [quote(label)]
        : [],
    );
    return alike.length === 0
      ? ""
      : ` Did you mean ${alike.slice(0, 2).join(" or ")} for ${quote(text)}?`;
  }
}

/** Spells a column's labels as training did, and tells of those that it never met. */
export function matchLabels(
  column: TextColumn,
  matcher: LabelMatcher,
  warn: (warning: string) => void,
): TextColumn {
  const matches = column.labels.map((label) => matcher.match(label));
  const unseen = column.labels
    .filter((_, code) => matches[code] === undefined)
    .map((label) => label.trim());
  if (unseen.length > 0) {
    warn(
      `Training never met these values of ${quote(column.name)}: ${quoteAll(unseen)}.${matcher.hintFor(unseen[0])}`,
    );
  }
  return {
    ...column,
    labels: column.labels.map((label, code) => matches[code] ?? label),
    codes: matches.includes(null)
      ? column.codes.map((code) => (matches[code] === null ? -1 : code))
      : column.codes,
  };
}
