import {
  counted,
  describeValue,
  groupLabels,
  quote,
  quoteAll,
  Refusal,
  type Classes,
  type CountedLabel,
  type ExperimentConfig,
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
  counts: [number, number];
  warnings: string[];
}

function listLabels(labels: Label[]): string {
  const shown = labels.slice(0, LISTED_LABELS).map(describeValue).join(", ");
  return labels.length > LISTED_LABELS ? `${shown} and more` : shown;
}

function refuseLabels(target: NamedColumn, labels: Label[]): Refusal {
  const shown = listLabels(labels);
  const found =
    labels.length === 1
      ? `Every row of ${quote(target.name)} that is used has the label ${shown}`
      : `${quote(target.name)} has the values ${shown}`;
  const cure =
    labels.length === 1
      ? "Check `where` and `missing`, or choose another target."
      : `Keep two of them with \`where\`, or choose another target${target.type === "text" ? "" : " or a regression"}.`;
  return Refusal.at(
    "target",
    `${found}, and a classification needs exactly two labels. ${cure}`,
  );
}

/** For a regression whose target is text. It offers a classification only in a way that would work. */
export function refuseText(
  target: string,
  first: ValueCounts,
  distinct: number,
): Refusal {
  const found = groupLabels(first).map(({ label }) => label);
  const labels = distinct - (first.values.length - found.length);
  const examples = labels > 0 ? ` (${listLabels(found)})` : "";
  const classify =
    labels === 2
      ? " To predict which label a row has, add `task: classification`."
      : " A classification needs exactly two: keep two with `where`, and add `task: classification`.";
  return Refusal.at(
    "target",
    `${quote(target)} holds text${examples}, with ${counted(labels, "label")}. ` +
      `Choose a column that holds numbers, or true or false.${labels < 2 ? "" : classify}`,
  );
}

/** For a regression whose target has only two values. */
export function suggestClassifying(
  target: NamedColumn,
  [lower, higher]: [number, number],
): string {
  const values =
    target.type === "boolean" ? "false and true" : `${lower} and ${higher}`;
  const naming =
    lower === 0 && higher === 1 ? "" : ` and \`positiveLabel: ${higher}\``;
  return (
    `This is a regression, but ${quote(target.name)} has only the values ${values}. ` +
    `If they are labels, add \`task: classification\`${naming}, and use \`logistic\` for \`linear\`.`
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
function guessPositive(
  labels: Label[],
  [first = 0, second = 0]: number[],
): number {
  const [one = 0, other = 0] = labels.map(
    (label) => Number(YES.test(String(label))) - Number(NO.test(String(label))),
  );
  if (one !== other) return one > other ? 0 : 1;
  return first < second ? 0 : 1;
}

/** Decides which of the target's two labels is the positive one, or refuses the target. */
export function findClasses(
  { positiveLabel }: ExperimentConfig,
  target: NamedColumn,
  found: ValueCounts,
): Classified {
  const groups = groupLabels(found);
  const values = groups.map(({ label }) => label);
  const counts = groups.map(({ rows }) => rows);
  const labels: Label[] =
    target.type === "boolean" ? values.map(Boolean) : values;
  if (labels.length !== 2) throw refuseLabels(target, labels);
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
    warnings: [
      ...spellingNotes(target, groups),
      ...(target.type === "text" && positiveLabel === undefined ? [note] : []),
    ],
  };
}

export function tooRare(label: Label, rows: number): Refusal {
  return Refusal.at(
    "validation.folds",
    `Only ${counted(rows, "row")} ${rows === 1 ? "has" : "have"} the label ${describeValue(label)}, so a fold would ` +
      "have only one class. Use fewer folds, a smaller testFraction or more rows.",
  );
}
