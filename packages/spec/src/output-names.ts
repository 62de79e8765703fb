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
function plainLabel(label: Label): string {
  const words = String(label).match(/[\p{L}\p{M}\p{N}_.+<>-]+/gu) ?? ["class"];
  return /^.{0,60}/u.exec(words.join("_"))?.[0] ?? "";
}

/** They differ in more than letter case, as Parquet output needs. A label that is plain already keeps its name. */
function classSuffixes(classes: Label[]): string[] {
  const suffixes = classes.map(plainLabel);
  const isChanged = (at: number) =>
    Number(suffixes[at] !== String(classes[at]));
  const taken = new Set<string>();
  for (const at of [...classes.keys()].sort(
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

/** What a classifier's outputs are called beside a prediction of this name. A regression has none. */
export function probabilityNames(
  name: string,
  { kind, classes }: Problem,
): string[] {
  if (kind === "regression") return [];
  const stem = name === "prediction" ? "probability" : `${name}_probability`;
  return kind === "binary"
    ? [stem]
    : classSuffixes(classes).map((suffix) => `${stem}_${suffix}`);
}

/** For each of those names that does not spell its class: which class it is. */
export function probabilityNotes(name: string, problem: Problem): string[] {
  if (problem.kind !== "multiclass") return [];
  const suffixes = classSuffixes(problem.classes);
  const names = probabilityNames(name, problem);
  return problem.classes.flatMap((label, at) =>
    suffixes[at] === String(label)
      ? []
      : [`${names[at]} is the probability of ${describeValue(label)}.`],
  );
}
