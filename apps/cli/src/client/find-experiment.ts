import { quote, Refusal, type ExperimentView } from "@gridfold/spec";
import type { Client } from "./client.js";

/** By id, or else the latest of that name. */
export async function findExperiment(
  client: Client,
  reference: string,
): Promise<ExperimentView> {
  if (/^exp_[\da-f]+$/.test(reference)) {
    return client.getExperiment(reference);
  }
  const [latest] = (await client.listExperiments({ limit: 1, name: reference }))
    .items;
  if (latest) return latest;
  throw new Refusal(
    `No experiment is called ${quote(reference)}. See \`gridfold experiments list\`.`,
  );
}
