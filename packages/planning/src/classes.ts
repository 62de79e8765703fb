import {
  compareLabels,
  counted,
  limits,
  MOST_SPELLINGS,
  describeValue,
  groupLabels,
  quote,
  quoteAll,
  Refusal,
  type Classes,
  type CountedLabel,
  type SubmittedConfig,
  type Label,
  type NamedColumn,
  type ValueCounts,
} from "@gridfold/spec";

const LISTED_LABELS = 5;

const YES = /^(1|y|yes|t|true|on|pos|positive|present|ja|oui|si|sí)$/i;
const NO =
  /^(0|n|no|f|false|off|neg|negative|none|absent|nej|nein|non)$|^(no|not|non)[ _-]/i;

export interface Classified {
  classes: Classes;
  /** How many rows have each of the classes. */
  counts: number[];
  warnings: string[];
}

function listLabels(labels: Label[]): string {
  const shown = labels.slice(0, LISTED_LABELS).map(describeValue).join(", ");
  return labels.length > LISTED_LABELS ? `${shown} and more` : shown;
}

function checkCount(
  { name, type }: NamedColumn,
  labels: Label[],
  found: ValueCounts,
): void {
  if (labels.length === 1) {
    throw Refusal.at(
      "target",
      `Every row of ${quote(name)} that is used has the label ${listLabels(labels)}, and a classification needs at least two labels. ` +
        "Check `where`, `missing` and any `weight`, or choose another target.",
    );
  }
  const isCutOff = found.values.length > MOST_SPELLINGS;
  if (labels.length <= limits.classes && !isCutOff) return;
  const count = isCutOff
    ? `more than ${counted(MOST_SPELLINGS, "value")}`
    : counted(labels.length, "label");
  throw Refusal.at(
    "target",
    `${quote(name)} has ${count} (${listLabels(labels)}), and a classification takes at most ${limits.classes} classes. ` +
      `Keep fewer with \`where\`, or choose another target${type === "text" ? "" : " or a regression"}.`,
  );
}

/** For a regression whose target is text. */
export function refuseText(target: string): Refusal {
  return Refusal.at(
    "target",
    `${quote(target)} holds text, and this is a regression. Choose a column that holds numbers, or true or false. ` +
      "To predict which label a row has, use `task: classification` and one of its metrics.",
  );
}

/** Text is taken for classes unasked, but not when it looks like a quantity with some stray words in it. */
export function checkMeantAsLabels(
  target: string,
  groups: CountedLabel[],
): void {
  const words = groups
    .map(({ label }) => label)
    .filter((label) => !/^[-+]?[\d.,]+(e[-+]?\d+)?$/i.test(String(label)));
  if (2 * words.length >= groups.length) return;
  const strays = words.length > 0 ? `, but not ${listLabels(words)}` : "";
  throw Refusal.at(
    "target",
    `${quote(target)} holds text. Most of its values are numbers${strays}. ` +
      "To predict a number, import it as one, with the options `types` and `missingValues`. If the values are labels, add `task: classification`.",
  );
}

/** For a regression whose target has only two values. */
export function suggestClassifying(
  target: NamedColumn,
  [lower, higher]: [number, number],
  hasLinear: boolean,
): string {
  const values =
    target.type === "boolean" ? "false and true" : `${lower} and ${higher}`;
  const naming =
    lower === 0 && higher === 1 ? "" : ` and \`positiveLabel: ${higher}\``;
  return (
    `This is a regression, but ${quote(target.name)} has only the values ${values}. ` +
    `If they are labels, add \`task: classification\`${naming}${hasLinear ? ", and use `logistic` for `linear`" : ""}.`
  );
}

function spellingNotes(target: NamedColumn, groups: CountedLabel[]): string[] {
  const merged = groups
    .filter(({ otherSpellings }) => otherSpellings.length > 0)
    .map(
      ({ label, otherSpellings }) =>
        `${describeValue(label)} includes ${quoteAll(otherSpellings)}`,
    );
  const note = `Labels of ${quote(target.name)} that differ only in letter case are one class: ${merged.join("; ")}.`;
  return merged.length > 0 ? [note] : [];
}

function findNamed(labels: Label[], named: Label): number {
  const wanted = String(named);
  const matchers = [
    (label: Label) => String(label) === wanted,
    (label: Label) => String(label).toLowerCase() === wanted.toLowerCase(),
    (label: Label) =>
      typeof label === "boolean" && (label ? YES : NO).test(wanted),
  ];
  const found = matchers
    .map((matches) => labels.findIndex(matches))
    .find((at) => at >= 0);
  if (found !== undefined) return found;
  throw Refusal.at(
    "positiveLabel",
    `cannot be ${describeValue(named)}. The target's labels are ${labels.map(describeValue).join(" and ")}.`,
  );
}

/** A word that says yes, or the one beside a word that says no; failing that, the rarer. */
export function guessPositive(
  labels: Label[],
  [first = 0, second = 0]: number[],
): number {
  const [one = 0, other = 0] = labels.map(
    (label) => Number(YES.test(String(label))) - Number(NO.test(String(label))),
  );
  if (one !== other) return one > other ? 0 : 1;
  return first < second ? 0 : 1;
}

/** Puts the positive one of two labels second. */
function orderTwo(
  { positiveLabel }: SubmittedConfig,
  target: NamedColumn,
  groups: CountedLabel[],
): Classified {
  const values = groups.map(({ label }) => label);
  const counts = groups.map(({ rows }) => rows);
  const labels: Label[] =
    target.type === "boolean" ? values.map(Boolean) : values;
  if (
    target.type === "number" &&
    positiveLabel === undefined &&
    values.join() !== "0,1"
  ) {
    throw Refusal.at(
      "target",
      `${quote(target.name)} has the labels ${values.join(" and ")}. Labels may be 0 and 1, true and false, ` +
        `or two words. For others, name the positive one, as in \`positiveLabel: ${values[1]}\`.`,
    );
  }
  const at =
    positiveLabel === undefined
      ? guessPositive(labels, counts)
      : findNamed(labels, positiveLabel);
  const [negative = 0, positive = 0] = [labels[1 - at], labels[at]];
  const [negatives = 0, positives = 0] = [counts[1 - at], counts[at]];
  const note =
    `The positive class is ${describeValue(positive)} (${counted(positives, "row")}), against ` +
    `${describeValue(negative)} (${counted(negatives, "row")}). \`positiveLabel\` chooses the other.`;
  return {
    classes: [negative, positive],
    counts: [negatives, positives],
    warnings:
      target.type === "text" && positiveLabel === undefined ? [note] : [],
  };
}

function orderMany(groups: CountedLabel[]): Classified {
  const sorted = groups.toSorted((a, b) => compareLabels(a.label, b.label));
  return {
    classes: sorted.map(({ label }) => label),
    counts: sorted.map(({ rows }) => rows),
    warnings: [],
  };
}

/** The target's classes in their order, or a refusal of the target. */
export function findClasses(
  config: SubmittedConfig,
  target: NamedColumn,
  found: ValueCounts,
): Classified {
  const groups = groupLabels(found);
  if (config.task === undefined) checkMeantAsLabels(target.name, groups);
  const labels = groups.map(({ label }) =>
    target.type === "boolean" ? Boolean(label) : label,
  );
  checkCount(target, labels, found);
  const ordered =
    groups.length === 2 ? orderTwo(config, target, groups) : orderMany(groups);
  return {
    ...ordered,
    warnings: [...spellingNotes(target, groups), ...ordered.warnings],
  };
}

export function tooRare(label: Label, rows: number): Refusal {
  return Refusal.at(
    "validation.folds",
    `Only ${counted(rows, "row")} ${rows === 1 ? "has" : "have"} the label ${describeValue(label)}, so a fold would ` +
      "have only one class. Use fewer folds, a smaller testFraction or more rows.",
  );
}
