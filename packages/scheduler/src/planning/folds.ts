import type { Survey } from "@gridfold/datasets";
import {
  blockSizes,
  countRows,
  layOut,
  oneStratum,
  quantileStrata,
} from "@gridfold/learn";
import type { ExperimentConfig, FoldSize, ValueCounts } from "@gridfold/spec";
import { tooRare, type Classified } from "./classes.js";

function strataOf(
  { validation }: ExperimentConfig,
  survey: Survey,
  classified?: Classified,
): ValueCounts {
  if (validation.method !== "stratified") {
    return survey.valueCounts ?? oneStratum(survey.rows);
  }
  return classified
    ? { values: [0, 1], counts: classified.counts }
    : quantileStrata(survey.rows, validation);
}

/** Refuses what counts alone rule out. A fold that loses a class by chance is refused by its task. */
function checkClasses(
  { validation }: ExperimentConfig,
  layout: ReturnType<typeof layOut>,
  { classes, counts }: Classified,
): void {
  classes.forEach((label, at) => {
    const rows = counts[at] ?? 0;
    const quotas =
      validation.method === "stratified" ? layout.strata[at] : undefined;
    const lacks = Array.isArray(quotas)
      ? quotas.slice(1).some((quota) => quota.rows === 0)
      : rows < Math.max(2, layout.folds.length);
    if (lacks) throw tooRare(label, rows);
  });
}

/** The sizes of the folds, of every repeat in turn, and of the training and test rows. */
export function sizeFolds(
  config: ExperimentConfig,
  survey: Survey,
  classified?: Classified,
) {
  const { validation, seed } = config;
  const strata = strataOf(config, survey, classified);
  const first = layOut(validation, seed, strata);
  if (classified) checkClasses(config, first, classified);
  const folds = Array.from({ length: validation.repeats ?? 1 }, (_, repeat) => {
    const layout =
      repeat === 0 ? first : layOut(validation, seed, strata, repeat);
    const sizes = blockSizes(layout, strata.counts);
    return layout.folds.map(({ train, scored }, fold): FoldSize => {
      const validationRows = countRows(sizes, scored);
      return {
        trainRows: countRows(sizes, train),
        validationRows,
        scoredRows: Math.min(validationRows, validation.sampleRows ?? Infinity),
        ...(validation.method === "column" && { value: strata.values[fold] }),
      };
    });
  }).flat();
  const sizes = blockSizes(first, strata.counts);
  return {
    folds,
    train: countRows(sizes, first.final.train),
    test: countRows(sizes, first.final.scored),
  };
}
