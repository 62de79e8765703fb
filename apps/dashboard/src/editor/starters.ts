import { traitsOf, type ModelEntry, type ModelTypeName } from "@gridfold/spec";

/** A new entry starts with a small grid over the parameters that matter most, if any are listed for its type. */
export const STARTING_GRIDS: Partial<
  Record<ModelTypeName, ModelEntry["grid"]>
> = {
  linear: { regParam: [0, 0.01, 0.1, 1] },
  logistic: { regParam: [0.001, 0.01, 0.1] },
  tree: { maxDepth: [3, 5, 7, 9] },
  forest: { maxDepth: [6, 9, 12], numTrees: [20, 50] },
  gbt: { maxDepth: [3, 5, 7], maxIter: [20, 50, 100] },
  kernel: { hDistanceKm: [50, 100, 200], hDays: [7, 14, 28], hHours: [1.5, 3] },
  boost: { numLeaves: ["auto", 6] },
};

/** `trainers` are the ready ones, of which a type that needs one starts with the first. */
export function startingEntry(
  type: ModelTypeName,
  taken: string[] = [],
  trainers: { name: string }[] = [],
) {
  const trainer = traitsOf(type).usesTrainer ? trainers[0]?.name : undefined;
  const stem = trainer ?? type;
  let name = stem;
  for (let count = 2; taken.includes(name); count++) name = `${stem}-${count}`;
  return { name, type, trainer, grid: STARTING_GRIDS[type] };
}
