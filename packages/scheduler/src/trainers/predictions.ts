// A model from a trainer may be a pickle, so the API never runs it. It leaves the request in Postgres, where a worker
// that has the trainer finds it and leaves the answer. The row lasts only as long as the request.
import type { Predictions, PredictOptions, SentError } from "@gridfold/spec";
import { newId } from "../database.js";
import type { Services } from "../services.js";

type Pooled = Pick<Services, "pool">;

export type PredictionRequest = PredictOptions & { rows: unknown[] };
export type PredictionAnswer = { answer: Predictions } | { error: SentError };

export interface ClaimedPrediction {
  id: string;
  modelId: string;
  /** The ids of the versions to use. */
  trainers: string[];
  /** As JSON, which is left for the thread that predicts to read. */
  request: string;
}

export async function askForPrediction(
  { pool }: Pooled,
  modelId: string,
  trainers: string[],
  request: PredictionRequest,
): Promise<string> {
  const id = newId("prd");
  await pool.query(
    "INSERT INTO predictions (id, model_id, trainers, request) VALUES ($1, $2, $3, $4)",
    [id, modelId, trainers, JSON.stringify(request)],
  );
  return id;
}

/** Null until there is an answer, and undefined once the request or its model is gone. */
export async function readPrediction(
  { pool }: Pooled,
  id: string,
): Promise<PredictionAnswer | null | undefined> {
  const { rows } = await pool.query<{ answer: string | null }>(
    "SELECT answer FROM predictions WHERE id = $1",
    [id],
  );
  const answer = rows[0]?.answer;
  return typeof answer === "string"
    ? (JSON.parse(answer) as PredictionAnswer)
    : answer;
}

export async function dropPrediction({ pool }: Pooled, id: string) {
  await pool.query("DELETE FROM predictions WHERE id = $1", [id]);
}

/** Those of an API that was killed. */
export async function dropOldPredictions({ pool }: Pooled): Promise<void> {
  await pool.query(
    "DELETE FROM predictions WHERE created_at < now() - interval '1 hour'",
  );
}

/** The oldest that these trainers can answer, and that no other living worker has. */
export async function claimPrediction(
  { pool }: Pooled,
  worker: string,
  trainers: string[],
): Promise<ClaimedPrediction | undefined> {
  const { rows } = await pool.query<ClaimedPrediction>(
    `UPDATE predictions SET worker = $1 WHERE id = (
       SELECT id FROM predictions p
       WHERE answer IS NULL AND trainers <@ $2::text[]
         AND NOT EXISTS (SELECT FROM workers w WHERE w.id = p.worker AND w.id <> $1 AND expires_at > now())
       ORDER BY created_at LIMIT 1 FOR UPDATE SKIP LOCKED)
     RETURNING id, model_id AS "modelId", trainers, request`,
    [worker, trainers],
  );
  return rows[0];
}

/** With no answer, as JSON, it is handed back. */
export async function answerPrediction(
  { pool }: Pooled,
  id: string,
  answer: string | null,
): Promise<void> {
  await pool.query(
    "UPDATE predictions SET answer = $2, worker = NULL WHERE id = $1 AND answer IS NULL",
    [id, answer],
  );
}
