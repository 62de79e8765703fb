import {
  countMarked,
  surveyTarget,
  type StoredDataset,
  type Survey,
  type TargetRange,
} from "@gridfold/datasets";
import {
  blockSizes,
  countRows,
  limitsTargets,
  layOut,
  needsVariety,
  oneStratum,
  WIDEST_RANGE,
  type Strata,
} from "@gridfold/learn";
import {
  findLabel,
  type Classes,
  type Design,
  type ExperimentConfig,
  type Label,
} from "@gridfold/spec";
import type { Classified } from "./classes.js";

/** Rows that expect this many of each kind lack one less than once in 10¹³ times. */
const ENOUGH_OF_A_KIND = 30;

/** Trees need the targets to reach further than this many typical gaps before they lose any. */
const FAR_REACH = 1e5;

export interface Screening {
  /** Whether only the rows themselves can tell if every task will succeed. */
  isDoubtful: boolean;
  /** For two classes: the positive rows of each value of the fold column. */
  positives?: number[];
}

/** Whether the training or the scored rows of some fold might be all marked, or all unmarked. */
function mayLackVariety(
  { validation, seed }: ExperimentConfig,
  strata: Strata,
  marked: number[],
): boolean {
  const { counts } = strata;
  return Array.from({ length: validation.repeats ?? 1 }).some((_, repeat) => {
    const layout = layOut(validation, seed, strata, repeat);
    const sizes = blockSizes(layout, counts);
    const expected = sizes.map(() => 0);
    layout.strata.forEach((share, stratum) => {
      const all = counts[stratum] ?? 0;
      const quotas =
        typeof share === "number" ? [{ block: share, rows: all }] : share;
      for (const { block, rows } of quotas) {
        expected[block] =
          (expected[block] ?? 0) + ((marked[stratum] ?? 0) * rows) / all;
      }
    });
    const mayLack = (blocks: number[], most = Infinity) => {
      const rows = countRows(sizes, blocks);
      const fraction = countRows(expected, blocks) / rows;
      return (
        Math.min(fraction, 1 - fraction) * Math.min(rows, most) <
        ENOUGH_OF_A_KIND
      );
    };
    return layout.folds.some(
      ({ train, scored }) =>
        mayLack(train) || mayLack(scored, validation.sampleRows),
    );
  });
}

function reachesFar(
  config: ExperimentConfig,
  { least, most, typicalGap }: TargetRange,
): boolean {
  return (
    Math.max(-least, most) > WIDEST_RANGE ||
    (limitsTargets(config) && most - least > FAR_REACH * (typicalGap ?? 0))
  );
}

/** The features that the import's summaries show to have a value too large to square. */
export function hugeFeatures(
  { features }: Design,
  { columns }: StoredDataset,
): Design["features"] {
  const isHuge = (extreme: unknown) =>
    typeof extreme === "number" && Math.abs(extreme) > WIDEST_RANGE;
  const names = new Set(
    columns
      .filter(({ min, max }) => isHuge(min) || isHuge(max))
      .map(({ name }) => name),
  );
  return features.filter(({ name }) => names.has(name));
}

function spellPositive(classes: Classes, { labels }: Survey): Label[] {
  if (!labels || typeof classes[1] !== "string") return classes.slice(1);
  return labels.values.filter((value) => findLabel(classes, value) === 1);
}

/** Clears most large tables from counts alone, so that planning need not load their rows. */
export async function screenRows(
  config: ExperimentConfig,
  { selection, target, foldColumn, classes }: Design,
  dataset: StoredDataset,
  survey: Survey,
  classified?: Classified,
): Promise<Screening> {
  const strata = survey.valueCounts ?? oneStratum(survey.rows);
  const wanted = { target, by: foldColumn };
  if (classified && classified.counts.length > 2) {
    // Any class may keep to a few values of a fold column. Without one, the rarest tells for all.
    const rarest = Math.min(...classified.counts);
    return {
      isDoubtful:
        foldColumn !== null || mayLackVariety(config, strata, [rarest]),
    };
  }
  if (classes) {
    const positives = await countMarked(dataset, selection, {
      ...wanted,
      marking: { spellings: spellPositive(classes, survey) },
    });
    return {
      positives,
      isDoubtful: mayLackVariety(config, { ...strata, positives }, positives),
    };
  }
  const range = await surveyTarget(dataset, selection, target);
  if (reachesFar(config, range)) return { isDoubtful: true };
  if (!needsVariety(config.metric)) return { isDoubtful: false };
  const marked = await countMarked(dataset, selection, {
    ...wanted,
    marking: range,
  });
  return { isDoubtful: mayLackVariety(config, strata, marked) };
}
