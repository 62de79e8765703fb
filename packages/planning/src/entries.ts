import { countAround, type StoredDataset } from "@gridfold/datasets";
import { modelType } from "@gridfold/learn";
import {
  counted,
  isRange,
  problemOf,
  quote,
  Refusal,
  type Design,
  type ExperimentConfig,
  type ModelEntry,
} from "@gridfold/spec";

function checkParams(
  { type, params, grid }: ModelEntry,
  path: string,
  design: Design,
) {
  const stated = (key: string) => {
    const fixed = params[key];
    const choices = grid[key] ?? (fixed === undefined ? [] : [fixed]);
    return isRange(choices) ? [choices.min, choices.max] : choices;
  };
  try {
    return modelType(type).checkEntry?.(
      stated,
      design.features,
      problemOf(design),
    );
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    throw Refusal.of(
      error.issues.map(({ field, message }) => ({
        field: `${path}.${field in grid ? "grid" : "params"}.${field}`,
        message,
      })),
    );
  }
}

/** Checked when planning rather than parsing, so that stored configs stay readable. Returns warnings. */
export async function checkEntries(
  { models }: ExperimentConfig,
  design: Design,
  dataset: StoredDataset,
): Promise<string[]> {
  const warnings: string[] = [];
  const { selection, target } = design;
  for (const [index, entry] of models.entries()) {
    const { targets: bound, warning } =
      checkParams(entry, `models[${index}]`, design) ?? {};
    if (warning) warnings.push(`${quote(entry.name)} ${warning}`);
    if (!bound) continue;
    const { below, least } = await countAround(
      dataset,
      selection,
      target,
      bound.least,
    );
    if (below === 0) continue;
    throw Refusal.at(
      `models[${index}]`,
      `${bound.neededBy} needs targets of ${bound.least} or more, and ${quote(target)} is less in ${counted(below, "row")} (down to ${least}). ` +
        "Choose another, or leave those rows out with `where`.",
    );
  }
  return warnings;
}
