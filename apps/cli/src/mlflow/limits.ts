/**
 * What a tracking server takes, from mlflow/utils/validation.py. Today's servers take longer values
 * (6,000 and 8,000 characters), but older ones do not.
 */
export const MLFLOW_LIMITS = {
  keyLength: 250,
  paramLength: 500,
  tagLength: 5_000,
  runNameLength: 250,
  experimentNameLength: 500,
  batchParams: 100,
  batchTags: 100,
  batchItems: 1_000,
  batchBytes: 1_000_000,
} as const;
