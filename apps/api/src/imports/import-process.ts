// The entry point of the child process that reads one upload. However long it blocks and whatever
// memory it takes, the API's own process is unaffected.
import { importFiles, type ImportRequest } from "@gridfold/datasets";
import {
  sendError,
  type DatasetContents,
  type ImportProgress,
  type SentError,
} from "@gridfold/spec";

export type ImportMessage =
  | { progress: ImportProgress }
  | { contents: DatasetContents }
  | { error: SentError };

function send(message: ImportMessage): void {
  process.send?.(message);
}

// Ctrl-C reaches the whole process group, and the API decides what stops. If the API is gone, an
// orderly exit would wait for DuckDB to finish work that nobody wants.
process.on("SIGINT", () => undefined);
process.on("disconnect", () => process.kill(process.pid, "SIGKILL"));

process.once("message", (request: ImportRequest) => {
  importFiles({
    ...request,
    onProgress: (progress) => send({ progress }),
  }).then(
    (contents) => send({ contents }),
    (error: unknown) => send({ error: sendError(error) }),
  );
});
