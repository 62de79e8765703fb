// Free of zod, like the table of metrics, so that a page can use both without loading it.

export type Label = number | string | boolean;

export type ProblemKind = "regression" | "binary" | "multiclass";

/**
 * What is predicted. Predictions are rows × `outputs`, row after row: a number, the probability
 * of the second of two classes, or the probability of each of more.
 */
export interface Problem {
  kind: ProblemKind;
  /** Empty for a regression. Models see a class as its index here. */
  classes: Label[];
  outputs: number;
}

export const PROBLEM_WORDS: Record<ProblemKind, string> = {
  regression: "a number",
  binary: "two classes",
  multiclass: "more than two classes",
};

/** Of a plan, a model or an experiment. */
export function problemOf({
  classes = [],
}: {
  classes?: Label[] | undefined;
}): Problem {
  if (classes.length > 2) {
    return { kind: "multiclass", classes, outputs: classes.length };
  }
  const kind = classes.length === 2 ? "binary" : "regression";
  return { kind, classes, outputs: 1 };
}
