import { lookUpColumn, type DatasetView } from "@gridfold/spec";
import type { Client } from "../client/client.js";
import { uploadDataset } from "../client/upload.js";
import { readingAsText, type LocalDataset } from "../local-dataset.js";
import { explainingRefusal } from "../output/import-notes.js";
import type { FitFlags } from "./flags.js";

/** As in `init`, ids that rows share are categories, and the files are read again with them as text. */
export async function uploadTable(
  client: Client,
  local: LocalDataset,
  { target, weight, group, time, exclude = [], features }: FitFlags,
): Promise<DatasetView> {
  const dataset = await uploadDataset(client, local);
  const { readAsText } = await explainingRefusal(
    dataset,
    client.proposeConfig(dataset.id, { target, models: "auto" }),
  );
  const namesOf = (given: (string | undefined)[]) =>
    given.map((name) => name && lookUpColumn(dataset.columns, name)?.name);
  const typed = Object.values(local.options.types ?? {}).flat();
  const settled = namesOf([weight, group, time, ...exclude, ...typed]);
  const categories = readAsText.filter(
    (name) =>
      !settled.includes(name) &&
      (!features || namesOf(features).includes(name)),
  );
  return categories.length > 0
    ? uploadDataset(client, readingAsText(local, categories))
    : dataset;
}
