import {
  findNumberedCategories,
  propose,
  type Proposed,
} from "@gridfold/planning";
import type { ImportOptions } from "@gridfold/spec";
import { readingAsText, type LocalDataset } from "../local-dataset.js";
import { explainingRefusal } from "../output/import-notes.js";
import { readLocally, type ImportedDataset } from "../read-locally.js";

interface Read extends Proposed {
  dataset: ImportedDataset;
  /** What the config must read the files with. */
  options: ImportOptions;
}

/** Ids that rows share, such as a station's number, are categories: the files are read again with them as text. */
export async function readAndPropose(
  local: LocalDataset,
  target: string,
): Promise<Read> {
  const proposeFor = async (
    dataset: ImportedDataset,
    options: ImportOptions,
  ) => ({
    ...(await explainingRefusal(dataset, propose(dataset, target))),
    dataset,
    options,
  });
  const first = await readLocally(local, async (dataset) => {
    const numbered = await findNumberedCategories(
      dataset,
      target,
      local.options,
    );
    return numbered.length > 0 ? numbered : proposeFor(dataset, local.options);
  });
  if (!Array.isArray(first)) return first;
  const again = readingAsText(local, first);
  return readLocally(again, (dataset) => proposeFor(dataset, again.options));
}
