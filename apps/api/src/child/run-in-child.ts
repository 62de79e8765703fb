import { fork, type ChildProcess } from "node:child_process";
import { receiveError, type ImportProgress } from "@gridfold/spec";
import type { ChildMessage, Jobs } from "./child-process.js";

type ResultOf<Job extends keyof Jobs> = Awaited<ReturnType<Jobs[Job]>>;

let spare: ChildProcess | undefined;

function startChild(): ChildProcess {
  return fork(new URL("./child-process.js", import.meta.url), {
    execArgv: [],
    stdio: ["ignore", "ignore", "inherit", "ipc"],
  });
}

/** Starts the process for the next job ahead of it. The result ends that process if no job has come. */
export function prepareChild(): () => void {
  // If it cannot start, the job starts another, and reports that one's error.
  spare ??= startChild().on("error", () => (spare = undefined));
  return () => {
    spare?.kill("SIGKILL");
    spare = undefined;
  };
}

/** Does a job in a process of its own, which `signal` kills. The request and the result travel as JSON. */
export function runInChild<Job extends keyof Jobs>(
  job: Job,
  request: Parameters<Jobs[Job]>[0],
  signal: AbortSignal,
  onProgress?: (progress: ImportProgress) => void,
): Promise<ResultOf<Job>> {
  signal.throwIfAborted();
  const child = spare?.connected ? spare : startChild();
  spare = undefined;
  const stop = () => child.kill("SIGKILL");
  signal.addEventListener("abort", stop);
  return new Promise<ResultOf<Job>>((resolve, reject) => {
    child.on("message", (message: ChildMessage<ResultOf<Job>>) => {
      if ("progress" in message) onProgress?.(message.progress);
      else if ("result" in message) resolve(message.result);
      else reject(receiveError(message.error));
    });
    child.on("error", reject);
    child.on("exit", (code, killedBy) => {
      reject(
        signal.aborted
          ? (signal.reason as Error)
          : new Error(
              `The process for ${job} ended with ${killedBy ?? `exit code ${code}`}`,
            ),
      );
    });
    // A broken pipe would read as a lost database. The exit that follows tells the cause.
    child.send({ job, request }, (error) => error && stop());
  }).finally(() => {
    signal.removeEventListener("abort", stop);
    stop();
  });
}
