// The entry point of a compute process. The fit runs on a thread, so that this one is free to see
// the worker go, however the worker ended.
import assert from "node:assert";
import { Socket } from "node:net";
import { sendError, type Table } from "@gridfold/spec";
import type { Answer, Call } from "@gridfold/trainers";
import { Channel } from "./channel.js";
import { ExecutorFault, type Reply, type Work } from "./executor.js";
import { ThreadExecutor } from "./threads.js";

/** With no table, the last one is meant. */
type Order = Omit<Work, "table"> & {
  table: Table | undefined;
  /** That of the worker's trainers, if the task may call them. */
  folder: string | undefined;
};
export type ToProcess = Order | { answer: Answer };
export type FromProcess =
  | { ready: true }
  | { progress: number }
  | { unable: string }
  | { call: Call }
  | Reply;

/** An orderly exit would wait for work that nobody wants. */
function die(): void {
  process.kill(process.pid, "SIGKILL");
}

// These may reach the worker's whole process group, and the worker decides what stops.
for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) {
  process.on(name, () => undefined);
}

const channel = new Channel<FromProcess, ToProcess>(new Socket({ fd: 3 }));
const thread = new ThreadExecutor(1, Number(process.argv[2]), die);

function send(message: FromProcess): void {
  channel.send(message).catch(die);
}

let onAnswer: ((answer: Answer) => void) | undefined;

/** Trainers belong to the worker, so that they stay warm whatever becomes of this process. */
function call(made: Call): Promise<Answer> {
  send({ call: made });
  return new Promise((resolve) => (onAnswer = resolve));
}

function start({ folder, ...work }: Order & Work): void {
  thread
    .run(work, {
      // The worker cancels a task by killing this process.
      signal: new AbortController().signal,
      onProgress: (progress) => send({ progress }),
      trainers: folder === undefined ? undefined : { folder, call },
    })
    .then(
      (result) => send({ result }),
      (error: unknown) =>
        send(
          error instanceof ExecutorFault
            ? { unable: error.message }
            : { error: sendError(error) },
        ),
    );
}

async function serve(): Promise<never> {
  send({ ready: true });
  let table: Table | undefined;
  for (;;) {
    const request = await channel.receive();
    if ("answer" in request) {
      onAnswer?.(request.answer);
      continue;
    }
    table = request.table ?? table;
    assert(table, "The first task brings a table");
    start({ ...request, table });
  }
}

serve().catch(die);
