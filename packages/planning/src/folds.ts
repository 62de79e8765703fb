import type { Survey } from "@gridfold/datasets";
import {
  blockSizes,
  countRows,
  layOut,
  oneStratum,
  quantileStrata,
  type Layout,
  type Strata,
  type Study,
} from "@gridfold/learn";
import type {
  ExperimentConfig,
  FoldSize,
  Validation,
  ValueCounts,
} from "@gridfold/spec";
import { tooRare, type Classified } from "./classes.js";

function strataOf(
  { validation }: ExperimentConfig,
  survey: Survey,
  classified?: Classified,
): Strata {
  if (validation.method !== "stratified") {
    return survey.valueCounts ?? oneStratum(survey.rows);
  }
  return classified
    ? {
        values: [...classified.counts.keys()],
        counts: classified.counts,
        areManyClasses: classified.counts.length > 2,
      }
    : quantileStrata(survey.rows, validation);
}

/** For two classes. Refuses what counts alone rule out. The rehearsal finds a fold that loses a class by chance. */
function checkClasses(
  { validation }: ExperimentConfig,
  layout: Layout,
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

/** One repeat's layout, and the number of rows in any of its blocks. */
interface Dealt {
  layout: Layout;
  countRows(blocks: number[]): number;
}

/** The sizes of the folds, of every repeat in turn, and of the training and test rows. */
export interface Sizes {
  folds: FoldSize[];
  train: number;
  test: number;
}

function sizesOf(
  validation: Validation,
  values: ValueCounts["values"],
  first: Dealt,
  repeatAt: (repeat: number) => Dealt,
): Sizes {
  const folds = Array.from({ length: validation.repeats ?? 1 }, (_, repeat) => {
    const dealt = repeat === 0 ? first : repeatAt(repeat);
    return dealt.layout.folds.map(({ train, scored }, fold): FoldSize => {
      const validationRows = dealt.countRows(scored);
      return {
        trainRows: dealt.countRows(train),
        validationRows,
        scoredRows: Math.min(validationRows, validation.sampleRows ?? Infinity),
        ...(validation.method === "column" && { value: values[fold] }),
      };
    });
  }).flat();
  const { train, scored } = first.layout.final;
  return {
    folds,
    train: first.countRows(train),
    test: first.countRows(scored),
  };
}

/** From counts alone. `positives` are those of each value of the fold column. */
export function sizeFolds(
  config: ExperimentConfig,
  survey: Survey,
  classified?: Classified,
  positives?: number[],
): Sizes {
  const { validation, seed } = config;
  const strata = { ...strataOf(config, survey, classified), positives };
  const deal = (repeat: number): Dealt => {
    const layout = layOut(validation, seed, strata, repeat);
    const sizes = blockSizes(layout, strata.counts);
    return { layout, countRows: (blocks) => countRows(sizes, blocks) };
  };
  const first = deal(0);
  if (classified?.classes.length === 2) {
    checkClasses(config, first.layout, classified);
  }
  return sizesOf(validation, strata.values, first, deal);
}

/** From rows that are loaded. */
export function sizeStudy(study: Study): Sizes {
  const { partition, settings, strata } = study;
  const { length } = partition.layout.folds;
  return sizesOf(
    settings.validation,
    strata?.values ?? [],
    partition,
    (repeat) => study.foldAt(repeat * length).partition,
  );
}
