import type { PredictOptions } from "./api/requests.js";
import type { Label, Problem } from "./problem.js";
import { describeValue } from "./parse.js";

/** What a downloaded model is called. Only plain letters and digits of its name reach a header or a path. */
export function modelFileName(
  { id, model }: { id: string; model: string },
  format: string,
): string {
  const plain = (text: string) =>
    text
      .normalize("NFKD")
      .replace(/\p{Mark}/gu, "")
      .match(/\w+/g)
      ?.join("-")
      .slice(0, 60);
  return `${plain(model) ?? "model"}-${plain(id)}.${format}`;
}

/** Letters and digits, and the signs that tell labels such as A+ and A-, or <5 and >5, apart. */
function plainLabel(label: Label, otherwise: string): string {
  const words = String(label).match(/[\p{L}\p{M}\p{N}_.+<>-]+/gu) ?? [
    otherwise,
  ];
  return /^.{0,60}/u.exec(words.join("_"))?.[0] ?? "";
}

/** They differ in more than letter case, as Parquet output needs. A label that is plain already keeps its name. */
function suffixesOf(labels: Label[], otherwise: string): string[] {
  const suffixes = labels.map((label) => plainLabel(label, otherwise));
  const isChanged = (at: number) => Number(suffixes[at] !== String(labels[at]));
  const taken = new Set<string>();
  for (const at of [...labels.keys()].sort(
    (a, b) => isChanged(a) - isChanged(b),
  )) {
    const wanted = suffixes[at] ?? "";
    let suffix = wanted;
    for (let copy = 2; taken.has(suffix.toLowerCase()); copy++) {
      suffix = `${wanted}_${copy}`;
    }
    taken.add(suffix.toLowerCase());
    suffixes[at] = suffix;
  }
  return suffixes;
}

/** Two models' outputs can be in one file if their predictions have different names. */
function besides(name: string, output: string): string {
  return name === "prediction" ? output : `${name}_${output}`;
}

/** What a classifier's outputs are called beside a prediction of this name. A regression has none. */
export function probabilityNames(
  name: string,
  { kind, classes }: Problem,
): string[] {
  if (kind === "regression") return [];
  const stem = besides(name, "probability");
  return kind === "binary"
    ? [stem]
    : suffixesOf(classes, "class").map((suffix) => `${stem}_${suffix}`);
}

/** For each of those names that does not spell its class: which class it is. */
export function probabilityNotes(name: string, problem: Problem): string[] {
  if (problem.kind !== "multiclass") return [];
  const suffixes = suffixesOf(problem.classes, "class");
  const names = probabilityNames(name, problem);
  return problem.classes.flatMap((label, at) =>
    suffixes[at] === String(label)
      ? []
      : [`${names[at]} is the probability of ${describeValue(label)}.`],
  );
}

/** The fields that scoring adds to a JSON record, in order. With `explain`, the last is an object. */
export function addedFields(
  name: string,
  problem: Problem,
  { interval, explain }: PredictOptions,
): string[] {
  const extras = [
    ...(interval === undefined ? [] : ["lower", "upper"]),
    ...(explain ? ["baseValue", "contributions"] : []),
  ];
  return [
    name,
    ...probabilityNames(name, problem),
    ...extras.map((output) => besides(name, output)),
  ];
}

/** In a table, each input's contribution is a column. */
export function contributionNames(name: string, inputs: string[]): string[] {
  const stem = besides(name, "contribution");
  return suffixesOf(inputs, "column").map((suffix) => `${stem}_${suffix}`);
}

/** For each of those names that does not spell its input: which input it is. */
export function contributionNotes(name: string, inputs: string[]): string[] {
  const stem = besides(name, "contribution");
  return contributionNames(name, inputs).flatMap((column, at) =>
    column === `${stem}_${inputs[at]}`
      ? []
      : [`${column} is the contribution of ${describeValue(inputs[at])}.`],
  );
}
