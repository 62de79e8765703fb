import { countAround, type StoredDataset } from "@gridfold/datasets";
import {
  counted,
  quote,
  Refusal,
  type Design,
  type ExperimentConfig,
} from "@gridfold/spec";

/** Refuses `logTarget` where a target has no logarithm. */
export async function checkLogTargets(
  { models }: ExperimentConfig,
  { selection, target }: Design,
  dataset: StoredDataset,
): Promise<void> {
  const index = models.findIndex(({ logTarget }) => logTarget);
  if (index < 0) return;
  const { below, at, least } = await countAround(dataset, selection, target, 0);
  if (below + at === 0) return;
  throw Refusal.at(
    `models[${index}].logTarget`,
    `needs every target to be above 0, and ${quote(target)} is not in ${counted(below + at, "row")} (down to ${least}). ` +
      "Remove it, or leave those rows out with `where`.",
  );
}
