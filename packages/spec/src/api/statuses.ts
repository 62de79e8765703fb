// Kept apart from the schemas, so that a page can use these without loading zod.
export const EXPERIMENT_STATUSES = [
  "queued",
  "running",
  "completed",
  "failed",
  "cancelled",
] as const;
export type ExperimentStatus = (typeof EXPERIMENT_STATUSES)[number];

export const CANDIDATE_STATUSES = [
  "pending",
  "completed",
  "failed",
  "cancelled",
  "pruned",
] as const;

export function hasEnded(status: ExperimentStatus): boolean {
  return status !== "queued" && status !== "running";
}
