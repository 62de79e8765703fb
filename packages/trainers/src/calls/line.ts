// Fitting is synchronous, and processes belong to the worker's main thread. So a compute thread posts its call there and
// sleeps until the answer has come.
import assert from "node:assert";
import {
  MessageChannel,
  receiveMessageOnPort,
  type MessagePort,
} from "node:worker_threads";
import type { Answer, Call, TrainerAccess } from "./call.js";

/** The compute thread's end. Its port must be transferred. */
export interface Line {
  folder: string;
  port: MessagePort;
  isAnswered: Int32Array;
}

/**
 * Gives `run` a line to pass to a thread, and a signal with which it must end that thread. If a call rejects, the
 * signal aborts and this rejects likewise.
 */
export async function withLine<Result>(
  access: TrainerAccess,
  signal: AbortSignal,
  run: (line: Line, signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const { port1: own, port2: port } = new MessageChannel();
  const isAnswered = new Int32Array(new SharedArrayBuffer(4));
  const broken = new AbortController();
  own.on("message", (call: Call) => {
    access.call(call).then(
      (answer) => {
        own.postMessage(answer);
        Atomics.store(isAnswered, 0, 1);
        Atomics.notify(isAnswered, 0);
      },
      (error: unknown) => broken.abort(error),
    );
  });
  const stop = () => broken.abort(signal.reason);
  signal.addEventListener("abort", stop);
  try {
    signal.throwIfAborted();
    return await run(
      { folder: access.folder, port, isAnswered },
      broken.signal,
    );
  } catch (error) {
    broken.signal.throwIfAborted();
    throw error;
  } finally {
    signal.removeEventListener("abort", stop);
    own.close();
  }
}

export function callOver({ port, isAnswered }: Line, call: Call): Answer {
  Atomics.store(isAnswered, 0, 0);
  port.postMessage(call);
  // The last call's notice may come late.
  while (Atomics.load(isAnswered, 0) === 0) Atomics.wait(isAnswered, 0, 0);
  const received = receiveMessageOnPort(port);
  assert(received, "The answer is posted before the thread is woken");
  return received.message as Answer;
}
