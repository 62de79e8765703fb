import { Refusal, type Diagnostics } from "@gridfold/spec";
import type { Client } from "./client.js";

/** A model of an earlier version has none, which is no reason to print nothing else. */
export async function findDiagnostics(
  client: Client,
  modelId: string,
): Promise<Diagnostics | undefined> {
  try {
    return await client.getDiagnostics(modelId);
  } catch (error) {
    if (error instanceof Refusal && error.kind === "not-found") {
      return undefined;
    }
    throw error;
  }
}
