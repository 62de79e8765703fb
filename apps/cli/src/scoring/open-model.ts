import { existsSync } from "node:fs";
import { loadModel, type Model } from "@gridfold/library";
import { withClient } from "../client/connect.js";

export function isModelId(reference: string): boolean {
  return /^mdl_[\da-f]+$/.test(reference) && !existsSync(reference);
}

/** A file needs no server. An id is fetched from one, and gives nothing if Ctrl-C comes first. */
export async function openModel(
  reference: string,
  url: string | undefined,
): Promise<Model | undefined> {
  if (!isModelId(reference)) return loadModel(reference);
  let model: Model | undefined;
  await withClient(url, async (client) => {
    model = await loadModel(await client.downloadModel(reference));
  });
  return model;
}
