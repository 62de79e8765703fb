import { MLFLOW_LIMITS } from "./limits.js";

export interface Pair {
  key: string;
  value: string;
}

export interface Point {
  key: string;
  value: number;
  step: number;
  timestamp: number;
}

export interface Batch {
  params: Pair[];
  metrics: Point[];
  tags: Pair[];
}

/** Room for the run's id, which may have 256 characters, and for the lists' names. */
const ENVELOPE_BYTES = 400;

const MOST = {
  params: MLFLOW_LIMITS.batchParams,
  metrics: MLFLOW_LIMITS.batchItems,
  tags: MLFLOW_LIMITS.batchTags,
};

/** Divides what is to be logged into requests that MLflow takes, and keeps its order. */
export function splitBatch(whole: Batch): Batch[] {
  const batches: Batch[] = [];
  let [items, bytes] = [0, 0];
  for (const kind of ["params", "metrics", "tags"] as const) {
    for (const item of whole[kind]) {
      const size = Buffer.byteLength(JSON.stringify(item)) + 1;
      let batch = batches.at(-1);
      if (
        !batch ||
        batch[kind].length === MOST[kind] ||
        items === MLFLOW_LIMITS.batchItems ||
        bytes + size > MLFLOW_LIMITS.batchBytes
      ) {
        batch = { params: [], metrics: [], tags: [] };
        batches.push(batch);
        [items, bytes] = [0, ENVELOPE_BYTES];
      }
      const list: (Pair | Point)[] = batch[kind];
      list.push(item);
      items += 1;
      bytes += size;
    }
  }
  return batches;
}
