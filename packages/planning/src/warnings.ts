import {
  modelType,
  planRounds,
  treeCountOf,
  type Schedule,
} from "@gridfold/learn";
import {
  counted,
  DEFAULT_FACTOR,
  quote,
  traitsOf,
  withDefaults,
  type Candidate,
  type ExperimentConfig,
  type FoldSize,
  type Shape,
} from "@gridfold/spec";

/** Ten minutes, in the rough nanoseconds of a cost. */
const LONG_TASK = 600e9;

/** What a reader of the results should know about how they came about. */
export function planWarnings(
  { validation, search, models }: ExperimentConfig,
  candidates: Candidate[],
  folds: FoldSize[],
  { scoreTasks }: Schedule,
  shape: Shape,
): string[] {
  const warnings: string[] = [];
  const made = folds.length / (validation.repeats ?? 1);
  if (validation.folds !== undefined && validation.folds !== made) {
    warnings.push(
      `validation.folds is ${validation.folds}, but method ${validation.method} makes ${counted(made, "fold")}.`,
    );
  }

  const unhalved = models.filter((_, entry) => {
    const [first, ...later] = planRounds({ search, models }, shape, entry);
    return (
      later.length === 0 &&
      (first?.count ?? 0) > (search.factor ?? DEFAULT_FACTOR)
    );
  });
  for (const model of search.method === "halving" ? unhalved : []) {
    const { name, type } = model;
    const hasTrees = treeCountOf({ type, entry: models.indexOf(model) }, shape);
    warnings.push(
      `There are too few ${hasTrees ? "trees" : "rows"} to halve, so every candidate of ${quote(name)} gets a full fit.`,
    );
  }

  const hasPastKernel = candidates.some(({ type, params }) =>
    modelType(type).readsOnlyPast?.(withDefaults(type, params)),
  );
  if (
    hasPastKernel &&
    validation.method !== "time" &&
    candidates.some(({ type }) => traitsOf(type).reads === "features")
  ) {
    warnings.push(
      "Kernels with `history: past` use only readings earlier than the one they predict, but the " +
        "regressors beside them train on later readings too. For an even comparison, use " +
        "`validation: {method: time}` or `history: all`.",
    );
  }

  const kernels = new Set(
    candidates
      .filter(({ type }) => traitsOf(type).reads === "position")
      .map(({ index }) => index),
  );
  const isSampled = folds.some((fold) => fold.scoredRows < fold.validationRows);
  if (isSampled) {
    const rows = counted(validation.sampleRows ?? 0, "row");
    warnings.push(
      `Each score is of a seeded sample of at most ${rows}, the same for every candidate.`,
    );
  } else if (
    scoreTasks.some(
      (task) => task.cost > LONG_TASK && kernels.has(task.candidates[0] ?? 0),
    )
  ) {
    warnings.push(
      "A kernel weighs every reading for every scored row, which will take long here. " +
        "`validation: {sampleRows: 5000}` scores a sample instead.",
    );
  }
  return warnings;
}
