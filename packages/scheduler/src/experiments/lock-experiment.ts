import { quote, Refusal } from "@gridfold/spec";
import type { Transaction } from "../database.js";

export function noSuchExperiment(id: string): Refusal {
  return new Refusal(
    `There is no experiment ${quote(id)}. GET /experiments lists them.`,
    "not-found",
  );
}

/**
 * Every transaction that changes an experiment's tasks takes this lock first. They then happen
 * one after another, and cannot deadlock. False when the experiment does not exist.
 */
export async function lockExperiment(
  tx: Transaction,
  id: string,
): Promise<boolean> {
  return (
    (await tx.$executeRaw`SELECT FROM experiments WHERE id = ${id} FOR NO KEY UPDATE`) >
    0
  );
}
