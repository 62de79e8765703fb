export interface FieldIssue {
  /** A path into the request, such as `models[1].grid.maxDepth`. Empty for the whole. */
  field: string;
  message: string;
}

export type RefusalKind = "invalid" | "not-found" | "conflict" | "too-large";

/**
 * A request that cannot be met as it stands. Its message is for the user: it names the cause
 * and the cure. Trying again unchanged cannot help, so workers never retry one.
 */
export class Refusal extends Error {
  override readonly name = "Refusal";

  constructor(
    message: string,
    readonly kind: RefusalKind = "invalid",
    readonly issues: FieldIssue[] = [],
  ) {
    super(message);
  }

  static at(
    field: string,
    message: string,
    kind: RefusalKind = "invalid",
  ): Refusal {
    return Refusal.of([{ field, message }], kind);
  }

  static of(issues: FieldIssue[], kind: RefusalKind = "invalid"): Refusal {
    const lines = issues.map(({ field, message }) =>
      field ? `${field}: ${message}` : message,
    );
    return new Refusal(lines.join("\n"), kind, issues);
  }
}

/** An error as plain data. Threads and child processes lose an error's class on the way. */
export interface SentError {
  message: string;
  refusal?: { kind: RefusalKind; issues: FieldIssue[] };
}

export function sendError(error: unknown): SentError {
  if (!(error instanceof Refusal)) return { message: messageOf(error) };
  return {
    message: error.message,
    refusal: { kind: error.kind, issues: error.issues },
  };
}

export function receiveError({ message, refusal }: SentError): Error {
  return refusal
    ? new Refusal(message, refusal.kind, refusal.issues)
    : new Error(message);
}

export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && !error.message) {
    return messageOf(error.errors[0]);
  }
  return error instanceof Error ? error.message : String(error);
}

/** The `code` that Node and database drivers put on their errors. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && "code" in error
    ? String(error.code)
    : undefined;
}
