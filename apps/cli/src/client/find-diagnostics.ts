import { Refusal, type Diagnostics, type ModelView } from "@gridfold/spec";
import type { Client } from "./client.js";

/** A model of an earlier version has none, which is no reason to print nothing else. */
export async function findDiagnostics(
  client: Client,
  { id }: ModelView,
): Promise<Diagnostics | undefined> {
  try {
    return await client.getDiagnostics(id);
  } catch (error) {
    if (error instanceof Refusal && error.kind === "not-found") {
      return undefined;
    }
    throw error;
  }
}
