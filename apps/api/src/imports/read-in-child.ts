import { fork } from "node:child_process";
import type { ImportRequest } from "@gridfold/datasets";
import { receiveError, type DatasetContents } from "@gridfold/spec";
import type { ImportMessage } from "./import-process.js";

/** `importFiles`, in a process of its own that `signal` kills. */
export function readInChild(
  { onProgress, ...request }: ImportRequest,
  signal: AbortSignal,
): Promise<DatasetContents> {
  signal.throwIfAborted();
  const child = fork(new URL("./import-process.js", import.meta.url), {
    execArgv: [],
    stdio: ["ignore", "ignore", "inherit", "ipc"],
    signal,
    killSignal: "SIGKILL",
  });
  return new Promise<DatasetContents>((resolve, reject) => {
    child.on("message", (message: ImportMessage) => {
      if ("progress" in message) onProgress?.(message.progress);
      else if ("contents" in message) resolve(message.contents);
      else reject(receiveError(message.error));
    });
    child.on("error", reject);
    child.on("exit", (code, killedBy) => {
      reject(
        new Error(
          `The import process ended with ${killedBy ?? `exit code ${code}`}`,
        ),
      );
    });
    // A broken pipe would read as a lost database. The exit that follows tells the cause.
    child.send(request, (error) => error && child.kill("SIGKILL"));
  }).finally(() => child.kill("SIGKILL"));
}
