import {
  surveyRows,
  surveySpread,
  tiesToTarget,
  type StoredDataset,
} from "@gridfold/datasets";
import {
  problemOf,
  whyNoFoldModels,
  type AutoConfig,
  type ModelEntry,
  type RowSelection,
} from "@gridfold/spec";
import { findStationColumns, offGlobeWarnings } from "../position.js";
import { proposeKernel } from "../propose/models.js";
import type { Settled } from "../settle-problem.js";
import type { TableFacts } from "./portfolio.js";

/** A kernel's model holds every reading, and weighs them all for each prediction. */
const MOST_KERNEL_ROWS = 300_000;

/** An exponential distribution has a skewness of 2, and a symmetric one of 0. */
const SKEWED = 1;

/** For a regression on station data, unless it would cost the other models a row. */
export async function offerKernel(
  stated: AutoConfig,
  dataset: StoredDataset,
  selection: RowSelection & { target: string },
  mayRead: (name: string) => boolean,
): Promise<ModelEntry | undefined> {
  const { columns } = dataset;
  const position = findStationColumns(columns);
  if (!position || stated.weight !== undefined || stated.forOnnx) {
    return undefined;
  }
  const names = [position.latitude, position.longitude, position.time];
  const isTied = tiesToTarget({ columns, ...selection });
  const kernel = proposeKernel(dataset, position);
  if (
    !kernel ||
    names.some((name) => isTied(name) || !mayRead(name)) ||
    offGlobeWarnings(columns, position).length > 0
  ) {
    return undefined;
  }
  const countWith = async (more: string[]) => {
    const required = [...selection.required, ...more];
    const wanted = { distinct: [], valueCounts: null };
    return (await surveyRows(dataset, { ...selection, required }, wanted)).rows;
  };
  const rows = await countWith([]);
  return rows <= MOST_KERNEL_ROWS && (await countWith(names)) === rows
    ? { name: kernel.type, ...kernel }
    : undefined;
}

export async function gatherFacts(
  { config, design, survey }: Settled,
  dataset: StoredDataset,
  kernel: ModelEntry | undefined,
): Promise<TableFacts> {
  const { features, selection, target, classes } = design;
  const spread = classes
    ? undefined
    : await surveySpread(dataset, selection, target);
  return {
    rows: survey.rows,
    features: features.length,
    numbers: features.filter(({ type }) => type === "number").length,
    width: survey.distinct.reduce(
      (width, levels) => width + levels,
      features.length - survey.distinct.length,
    ),
    problem: problemOf(design),
    targetDeviation: spread?.deviation ?? 1,
    isSkewed:
      spread !== undefined && spread.least > 0 && spread.skewness > SKEWED,
    ...(kernel && { kernel: { params: kernel.params, grid: kernel.grid } }),
    foldsCoverRows: whyNoFoldModels(config) === undefined,
  };
}
