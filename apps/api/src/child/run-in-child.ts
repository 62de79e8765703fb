import { fork, type ChildProcess } from "node:child_process";
import {
  receiveError,
  Refusal,
  sendError,
  type ImportProgress,
} from "@gridfold/spec";
import type { Predict } from "../scoring/remote-scores.js";
import type { ChildMessage, Jobs } from "./child-process.js";

type ResultOf<Job extends keyof Jobs> = Awaited<ReturnType<Jobs[Job]>>;

interface Listeners {
  onProgress?: (progress: ImportProgress) => void;
  predict?: Predict;
}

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
  { onProgress, predict }: Listeners = {},
): Promise<ResultOf<Job>> {
  signal.throwIfAborted();
  const child = spare?.connected ? spare : startChild();
  spare = undefined;
  const stop = () => child.kill("SIGKILL");
  // A broken pipe would read as a lost database. The exit that follows tells the cause.
  const tell = (message: object) =>
    child.send(message, (error) => error && stop());
  signal.addEventListener("abort", stop);
  return new Promise<ResultOf<Job>>((resolve, reject) => {
    child.on("message", (message: ChildMessage<ResultOf<Job>>) => {
      if ("progress" in message) onProgress?.(message.progress);
      else if ("result" in message) resolve(message.result);
      else if ("error" in message) reject(receiveError(message.error));
      else {
        // The job knows which of its rows a refusal is about.
        predict?.(message.predict).then(tell, (error: unknown) =>
          error instanceof Refusal
            ? tell({ error: sendError(error) })
            : reject(error as Error),
        );
      }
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
    tell({ job, request });
  }).finally(() => {
    signal.removeEventListener("abort", stop);
    stop();
  });
}
