import { codeOf, messageOf } from "@gridfold/spec";

const DISK_CODES = /^E(NOSPC|DQUOT|ACCES|PERM|ROFS|IO|NOTDIR|EXIST)$/;

/** A worker whose disk fails is always idle, so it would take every task, and fail it. It rests instead. */
export class Disk {
  private failure = { reason: "", until: -Infinity };

  constructor(private readonly restMs: number) {}

  /** Why the worker takes no work for now. */
  get trouble(): string | undefined {
    const { reason, until } = this.failure;
    return performance.now() < until ? reason : undefined;
  }

  /** Whether this error is the disk's fault, in which case the rest begins. */
  takesBlameFor(error: unknown): boolean {
    if (!DISK_CODES.test(codeOf(error) ?? "")) return false;
    this.failure = {
      reason: `It cannot use its data folder, and will try again: ${messageOf(error)}`,
      until: performance.now() + this.restMs,
    };
    return true;
  }
}
