import { fork } from "node:child_process";
import { receiveError, type ImportProgress } from "@gridfold/spec";
import type { ChildMessage, Jobs } from "./child-process.js";

type ResultOf<Job extends keyof Jobs> = Awaited<ReturnType<Jobs[Job]>>;

/** Does a job in a process of its own, which `signal` kills. The request and the result travel as JSON. */
export function runInChild<Job extends keyof Jobs>(
  job: Job,
  request: Parameters<Jobs[Job]>[0],
  signal: AbortSignal,
  onProgress?: (progress: ImportProgress) => void,
): Promise<ResultOf<Job>> {
  signal.throwIfAborted();
  const child = fork(new URL("./child-process.js", import.meta.url), {
    execArgv: [],
    stdio: ["ignore", "ignore", "inherit", "ipc"],
    signal,
    killSignal: "SIGKILL",
  });
  return new Promise<ResultOf<Job>>((resolve, reject) => {
    child.on("message", (message: ChildMessage<ResultOf<Job>>) => {
      if ("progress" in message) onProgress?.(message.progress);
      else if ("result" in message) resolve(message.result);
      else reject(receiveError(message.error));
    });
    child.on("error", reject);
    child.on("exit", (code, killedBy) => {
      reject(
        new Error(
          `The process for ${job} ended with ${killedBy ?? `exit code ${code}`}`,
        ),
      );
    });
    // A broken pipe would read as a lost database. The exit that follows tells the cause.
    child.send({ job, request }, (error) => error && child.kill("SIGKILL"));
  }).finally(() => child.kill("SIGKILL"));
}
