import type { Response } from "express";

/** Aborts when the client hangs up before it has its answer, so that the work can stop. */
export function whenAbandoned(response: Response): AbortSignal {
  const controller = new AbortController();
  response.on("close", () => response.writableEnded || controller.abort());
  return controller.signal;
}
