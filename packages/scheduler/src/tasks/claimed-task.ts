import type { Candidate, ForecastRequest } from "@gridfold/spec";
import type { StoredExperiment } from "../experiments/stored-experiment.js";
import type { TaskKind } from "../generated/client.js";

export interface ClaimedTask {
  id: string;
  kind: TaskKind;
  queue: string;
  cost: number;
  counts: boolean;
  folds: number[];
  candidates: Candidate[];
  /** With only this task's hours. */
  forecast: ForecastRequest | null;
  /** For a part: whose, and its first tree and the one after its last. */
  parentId: string | null;
  trees: number[];
  wasSplit: boolean;
  experiment: StoredExperiment;
}
