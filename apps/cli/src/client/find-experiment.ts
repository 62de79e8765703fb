import { quote, Refusal, type ExperimentView, type Page } from "@gridfold/spec";
import type { Client } from "./client.js";

/** By id, or else the latest of that name. */
export async function findExperiment(
  client: Client,
  reference: string,
): Promise<ExperimentView> {
  if (/^exp_[\da-f]+$/.test(reference)) {
    return client.get(`/experiments/${reference}`);
  }
  const path = `/experiments?limit=1&name=${encodeURIComponent(reference)}`;
  const [latest] = (await client.get<Page<ExperimentView>>(path)).items;
  if (latest) return latest;
  throw new Refusal(
    `No experiment is called ${quote(reference)}. See \`gridfold experiments list\`.`,
  );
}
