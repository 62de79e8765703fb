import { STATUS_CODES } from "node:http";
import { isUnreachable, type Services } from "@gridfold/scheduler";
import {
  limits,
  messageOf,
  Refusal,
  type FieldIssue,
  type ProblemDocument,
  type RefusalKind,
} from "@gridfold/spec";
import type { ErrorRequestHandler, Response } from "express";

const STATUS_OF: Record<RefusalKind, number> = {
  invalid: 400,
  "not-found": 404,
  conflict: 409,
  "too-large": 413,
};

/** A failure that is not the request's fault, with a message that the client may see. */
export class ServerFault extends Error {
  constructor(
    message: string,
    readonly status: 500 | 503,
  ) {
    super(message);
  }
}

export function sendProblem(
  response: Response,
  status: number,
  detail: string,
  errors: FieldIssue[] = [],
): void {
  const problem: ProblemDocument = {
    type: "about:blank",
    title: STATUS_CODES[status] ?? "Error",
    status,
    detail,
    errors,
  };
  response.status(status).type("application/problem+json").json(problem);
}

/** Express and its body parser mark the faults that are the client's. */
function clientStatusOf(error: unknown): number | undefined {
  const status =
    error instanceof Error && "status" in error ? Number(error.status) : NaN;
  return status >= 400 && status < 500 ? status : undefined;
}

export function problemHandler({ log }: Services): ErrorRequestHandler {
  return (error: unknown, request, response, _next) => {
    if (response.headersSent || response.closed) {
      response.destroy();
      return;
    }
    const clientStatus = clientStatusOf(error);
    if (error instanceof Refusal) {
      sendProblem(response, STATUS_OF[error.kind], error.message, error.issues);
    } else if (error instanceof ServerFault) {
      sendProblem(response, error.status, error.message);
    } else if (clientStatus === 413) {
      sendProblem(
        response,
        413,
        `A body may be at most ${limits.bodyBytes / 2 ** 20} MiB.`,
      );
    } else if (clientStatus) {
      sendProblem(response, clientStatus, messageOf(error));
    } else if (isUnreachable(error)) {
      response.set("Retry-After", "2");
      sendProblem(
        response,
        503,
        "The database cannot be reached. Try again shortly.",
      );
    } else {
      log.error(
        { err: error, method: request.method, path: request.path },
        "request failed",
      );
      sendProblem(
        response,
        500,
        "Something went wrong in Gridfold. The server's log has the cause.",
      );
    }
  };
}
