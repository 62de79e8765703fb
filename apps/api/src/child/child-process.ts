// The entry point of the child process that reads one upload. However long it blocks and whatever
// memory it takes, the API's own process is unaffected.
import { once } from "node:events";
import { importFiles, type ImportRequest } from "@gridfold/datasets";
import {
  receiveError,
  sendError,
  type ImportProgress,
  type Predictions,
  type SentError,
} from "@gridfold/spec";
import type { ScoringJob } from "../predictions/score-upload.js";
import type { Predict } from "../scoring/remote-scores.js";

export type ChildMessage<Result> =
  | { progress: ImportProgress }
  | { result: Result }
  | { error: SentError }
  | { predict: Parameters<Predict>[0] };

function send(message: ChildMessage<unknown>): void {
  process.send?.(message);
}

/** Only the API can reach the workers. If it fails to, it ends this process. */
const predict: Predict = async (request) => {
  send({ predict: request });
  const [answer] = (await once(process, "message")) as [
    Predictions | { error: SentError },
  ];
  if ("error" in answer) throw receiveError(answer.error);
  return answer;
};

const JOBS = {
  importFiles: (request: Omit<ImportRequest, "onProgress">) =>
    importFiles({ ...request, onProgress: (progress) => send({ progress }) }),
  // An import need not wait for the learners to load.
  scoreUpload: async (job: ScoringJob) =>
    (await import("../predictions/score-upload.js")).scoreUpload(job, predict),
};

export type Jobs = typeof JOBS;

// Ctrl-C reaches the whole process group, and the API decides what stops. If the API is gone, an
// orderly exit would wait for DuckDB to finish work that nobody wants.
process.on("SIGINT", () => undefined);
process.on("disconnect", () => process.kill(process.pid, "SIGKILL"));

process.once("message", (order: { job: keyof Jobs; request: never }) => {
  JOBS[order.job](order.request).then(
    (result) => send({ result }),
    (error: unknown) => send({ error: sendError(error) }),
  );
});
