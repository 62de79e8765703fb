import type { Services } from "@gridfold/scheduler";
import type { RequestHandler } from "express";

export const QUEUES_PATH = "/admin/queues";

/** bull-board is loaded at its first visit, so that no command waits for it. */
export function queuePages(services: Services): RequestHandler {
  let board: Promise<RequestHandler> | undefined;
  return async (request, response, next) => {
    board ??= import("./queue-board.js").then(({ queueBoard }) =>
      queueBoard(services, QUEUES_PATH),
    );
    (await board)(request, response, next);
  };
}
