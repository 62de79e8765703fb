import { codeOf, messageOf } from "@gridfold/spec";
import { ExecutorFault } from "./executors/executor.js";

const DISK_CODES = /^E(NOSPC|DQUOT|ACCES|PERM|ROFS|IO|NOTDIR|EXIST)$/;

function reasonToRest(error: unknown): string | undefined {
  if (error instanceof ExecutorFault) return error.message;
  return DISK_CODES.test(codeOf(error) ?? "")
    ? `It cannot use its data folder, and will try again: ${messageOf(error)}`
    : undefined;
}

/** A worker whose disk or executor fails is always idle, so it would take every task, and fail it. It rests instead. */
export class Trouble {
  private last = { reason: "", until: -Infinity };

  constructor(private readonly restMs: number) {}

  /** Why the worker takes no work for now. */
  get reason(): string | undefined {
    const { reason, until } = this.last;
    return performance.now() < until ? reason : undefined;
  }

  /** Whether this error is the worker's own fault, in which case the rest begins. */
  takesBlameFor(error: unknown): boolean {
    const reason = reasonToRest(error);
    if (reason === undefined) return false;
    this.last = { reason, until: performance.now() + this.restMs };
    return true;
  }
}
