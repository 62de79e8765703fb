import { setTimeout as sleep } from "node:timers/promises";
import type { Response } from "express";

const QUICKEST_POLL_MS = 10;
const SLOWEST_POLL_MS = 250;

/** Aborts when the client hangs up before it has its answer, so that the work can stop. */
export function whenAbandoned(response: Response): AbortSignal {
  const controller = new AbortController();
  response.on("close", () => response.writableEnded || controller.abort());
  return controller.signal;
}

/** The first reading that is done, or the last one within `seconds`. */
export async function pollUntil<Reading>(
  read: () => Promise<Reading>,
  isDone: (reading: Reading) => boolean,
  seconds: number,
  response: Response,
): Promise<Reading> {
  const signal = whenAbandoned(response);
  const started = performance.now();
  for (;;) {
    const reading = await read();
    const waitedMs = performance.now() - started;
    if (isDone(reading) || waitedMs >= 1000 * seconds) return reading;
    await sleep(
      Math.min(SLOWEST_POLL_MS, QUICKEST_POLL_MS + waitedMs / 50),
      undefined,
      { signal },
    );
  }
}
