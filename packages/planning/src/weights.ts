import { countAround, type StoredDataset } from "@gridfold/datasets";
import { modelType } from "@gridfold/learn";
import {
  counted,
  findColumn,
  quote,
  Refusal,
  type NamedColumn,
  type RowSelection,
  type SubmittedConfig,
} from "@gridfold/spec";

/** Within this factor of 1, sums of weights can be squared, and multiplied by each other. */
const WIDEST_SCALE = 1e100;

/** Among fewer rows, it is no surprise that one outweighs the rest. */
const ROWS_TO_OUTWEIGH = 20;

export function findWeight(
  { weight }: Pick<SubmittedConfig, "weight">,
  columns: NamedColumn[],
  target: string,
): string | undefined {
  if (weight === undefined) return undefined;
  const { name } = findColumn(columns, weight, "weight", ["number"]);
  if (name !== target) return name;
  throw Refusal.at(
    "weight",
    `${quote(name)} is the target. Choose another column.`,
  );
}

/** Refuses weights that mean nothing, in the rows that would be used, and returns what there is to say of the others. */
export async function checkWeights(
  { models }: Pick<SubmittedConfig, "models">,
  dataset: StoredDataset,
  selection: RowSelection,
): Promise<string[]> {
  const { weight } = selection;
  if (weight === undefined) return [];
  const { missing, below, at, above, least, most, sum, leastAbove } =
    await countAround(dataset, { ...selection, weight: undefined }, weight, 0);
  const refuse = (message: string) =>
    Refusal.at("weight", `${quote(weight)} ${message}`);
  const faults = [
    ...(below > 0
      ? [`negative in ${counted(below, "row")} (down to ${least})`]
      : []),
    ...(missing > 0 ? [`missing in ${counted(missing, "row")}`] : []),
  ];
  if (faults.length > 0) {
    throw refuse(
      `is ${faults.join(" and ")}, and a weight must be a number of 0 or more. ` +
        `Correct the data, or leave those rows out with \`where: [{column: ${quote(weight)}, gte: 0}]\`.`,
    );
  }
  if (above === 0 && at > 0) {
    throw refuse(
      `is 0 in all ${counted(at, "row")} in use, so there is nothing to learn from. Choose another column.`,
    );
  }
  if (above > 0 && (most > WIDEST_SCALE || most < 1 / WIDEST_SCALE)) {
    throw refuse(
      `has the largest value ${most}, which is too ${most > 1 ? "large" : "small"} to compute with. ` +
        "If it stands for a missing value, import with `missingValues`. If not, bring the weights nearer to 1.",
    );
  }
  const spread = (above * sum) / leastAbove;
  const unable = models.find(
    ({ type }) => spread > (modelType(type).mostWeightSpread ?? Infinity),
  );
  if (unable) {
    throw refuse(
      `runs from ${leastAbove} to ${most}, and ${unable.type} cannot count weights that are so far apart. ` +
        "Make the smallest 0, or leave their rows out with `where`.",
    );
  }
  return above >= ROWS_TO_OUTWEIGH && most > sum / 2
    ? [
        `One row has the weight ${most} in ${quote(weight)}, more than all the others together, so it decides the fits and scores that it is in.`,
      ]
    : [];
}
