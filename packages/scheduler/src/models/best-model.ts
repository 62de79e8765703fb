import type { ModelTypeName, Params } from "@gridfold/spec";
import type { Transaction } from "../database.js";

interface BestModel {
  id: string;
  /** Its candidate's. */
  index: number;
  entry: number;
  type: ModelTypeName;
  params: Params;
}

/** The model of the best candidate that has one. Of two, it is the one fitted on all rows. */
export async function findBestModel(
  db: Transaction,
  experimentId: string,
): Promise<BestModel | undefined> {
  const [best] = await db.$queryRaw<BestModel[]>`
    SELECT m.id, c.index, c.entry, c.type, c.params FROM models m
    JOIN candidates c ON c.experiment_id = m.experiment_id AND c.index = m.candidate_index
    WHERE m.experiment_id = ${experimentId} ORDER BY c.loss, c.index, m.on_all_rows DESC LIMIT 1`;
  return best;
}
