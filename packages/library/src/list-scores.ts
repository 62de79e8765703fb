import type { Scores } from "@gridfold/learn";
import type { NamedColumn, Predictions, Problem } from "@gridfold/spec";

function probabilitiesOf(
  scores: Float64Array,
  { kind, outputs }: Problem,
): Pick<Predictions, "probabilities" | "classProbabilities"> {
  if (kind === "regression") return {};
  const values = Array.from(scores);
  if (kind === "binary") {
    return {
      probabilities: values,
      classProbabilities: values.map((second) => [1 - second, second]),
    };
  }
  return {
    classProbabilities: Array.from(
      { length: values.length / outputs },
      (_, row) => values.slice(row * outputs, (row + 1) * outputs),
    ),
  };
}

/** Flat arrays, as the lists and objects of a JSON answer. */
export function listScores(
  { scores, lower, upper, baseValues, contributions }: Scores,
  { problem, inputs }: { problem: Problem; inputs: readonly NamedColumn[] },
): Omit<Predictions, "predictions"> {
  const listed: Omit<Predictions, "predictions"> = probabilitiesOf(
    scores,
    problem,
  );
  if (lower && upper) {
    listed.lower = Array.from(lower);
    listed.upper = Array.from(upper);
  }
  if (!baseValues || !contributions) return listed;
  const bases = Array.from(baseValues);
  const baseValue = problem.kind === "multiclass" ? bases : bases[0];
  if (baseValue !== undefined) listed.baseValue = baseValue;
  // Unlike an assignment, `fromEntries` can make the key __proto__.
  listed.contributions = bases.map((_, row) =>
    Object.fromEntries(
      inputs.map(({ name }, at) => [
        name,
        contributions[row * inputs.length + at] ?? NaN,
      ]),
    ),
  );
  return listed;
}
