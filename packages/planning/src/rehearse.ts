import { loadTable, type StoredDataset, type Survey } from "@gridfold/datasets";
import {
  trialOf,
  checkFolds,
  findCopiedRows,
  findFillValues,
  planRounds,
  sourcesOf,
  Study,
  warnOfRows,
} from "@gridfold/learn";
import {
  counted,
  countFolds,
  limits,
  Refusal,
  type Design,
  type ExperimentConfig,
  type FoldSize,
  type Shape,
} from "@gridfold/spec";
import type { Classified } from "./classes.js";
import { sizeFolds, sizeStudy, type Sizes } from "./folds.js";
import { warnOfClasses } from "./rare-classes.js";
import { hugeFeatures, screenRows } from "./screen.js";

/** So many cells are loaded and checked in about a tenth of a second. */
const QUICK_CELLS = 2e6;

/** What a text column's own queries cost, in cells. */
const CELLS_FOR_LABELS = 2e4;

/** A study of the rows as workers will split them. `isWhole` if it has the features too. */
export interface Rehearsal {
  study: Study;
  isWhole: boolean;
}

function loadsWhole(
  { validation }: ExperimentConfig,
  design: Design,
  survey: Survey,
): boolean {
  const cells = survey.rows * sourcesOf(design).sources.length;
  if (!validation.keepCopiesTogether) {
    const checked = survey.rows * countFolds(validation);
    return (
      cells + checked + CELLS_FOR_LABELS * survey.distinct.length <= QUICK_CELLS
    );
  }
  // Finding copies holds every feature in memory, at 8 bytes a cell.
  if (cells <= limits.cellsForCopies) return true;
  throw Refusal.at(
    "validation.keepCopiesTogether",
    `It takes at most ${counted(limits.cellsForCopies, "cell")}, and the rows and columns in use have ${cells.toLocaleString("en-US")}. ` +
      "Remove the copies from the data, or keep fewer rows with `where`.",
  );
}

/** Only these features, the target, and what decides a row's fold. */
function narrowTo(design: Design, features: Design["features"]): Design {
  const { target, foldColumn, selection } = design;
  return {
    ...design,
    features,
    coordinates: undefined,
    selection: { ...selection, required: [target, foldColumn ?? target] },
  };
}

/** Sizes the folds. A small table is loaded for it, and of a doubtful large one the columns in doubt. */
export async function splitRows(
  config: ExperimentConfig,
  design: Design,
  dataset: StoredDataset,
  survey: Survey,
  classified?: Classified,
): Promise<Sizes & { rehearsal?: Rehearsal }> {
  const isWhole = loadsWhole(config, design, survey);
  const screening = isWhole
    ? undefined
    : await screenRows(config, design, dataset, survey, classified);
  // This also refuses what counts alone rule out, before any row is loaded.
  const sizes = sizeFolds(config, survey, classified, screening?.positives);
  const huge = hugeFeatures(design, dataset);
  if (screening?.isDoubtful === false && huge.length === 0) return sizes;

  const needed = isWhole ? design : narrowTo(design, huge);
  const table = await loadTable(
    dataset,
    design.selection,
    sourcesOf(needed).sources,
  );
  const study = new Study(table, needed, config);
  return { ...sizeStudy(study), rehearsal: { study, isWhole } };
}

/** The fractions of a fold's rows that candidates may train on. */
function rowSharesOf(config: ExperimentConfig, shape: Shape): number[] {
  const shares = config.models.flatMap(({ type }, entry) =>
    planRounds(config, shape, entry).map(
      ({ share }) =>
        trialOf({ type, params: {}, share, entry }, shape).rowShare,
    ),
  );
  return [...new Set([1, ...shares])];
}

/** Refuses what a task would refuse, and returns what there is to say of the rows. */
export function rehearse(
  config: ExperimentConfig,
  shape: Shape,
  folds: FoldSize[],
  rehearsal?: Rehearsal,
  classified?: Classified,
): string[] {
  if (rehearsal) {
    checkFolds(rehearsal.study, config, rowSharesOf(config, shape));
  }
  const found = rehearsal?.isWhole
    ? {
        copied: findCopiedRows(rehearsal.study),
        fills: findFillValues(rehearsal.study),
      }
    : {};
  return [
    ...warnOfRows(config.validation, folds, found).map(
      ({ message }) => message,
    ),
    ...(rehearsal && classified
      ? warnOfClasses(config, rehearsal.study, classified)
      : []),
  ];
}
