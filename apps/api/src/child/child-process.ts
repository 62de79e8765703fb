// The entry point of the child process that reads one upload. However long it blocks and whatever
// memory it takes, the API's own process is unaffected.
import { importFiles, type ImportRequest } from "@gridfold/datasets";
import { sendError, type ImportProgress, type SentError } from "@gridfold/spec";
import type { ScoringJob } from "../predictions/score-upload.js";

export type ChildMessage<Result> =
  { progress: ImportProgress } | { result: Result } | { error: SentError };

function send(message: ChildMessage<unknown>): void {
  process.send?.(message);
}

const JOBS = {
  importFiles: (request: Omit<ImportRequest, "onProgress">) =>
    importFiles({ ...request, onProgress: (progress) => send({ progress }) }),
  // An import need not wait for the learners to load.
  scoreUpload: async (job: ScoringJob) =>
    (await import("../predictions/score-upload.js")).scoreUpload(job),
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
