import {
  messageOf,
  Refusal,
  type FieldIssue,
  type ProblemDocument,
} from "@gridfold/spec";

export const API = "/api/v1";

/** A problem that the API answered, or with status 0, the lack of an answer. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly issues: FieldIssue[] = [],
  ) {
    super(message);
  }

  /** Whether asking again unchanged might help. */
  get isPassing(): boolean {
    return [0, 502, 503, 504].includes(this.status);
  }
}

export function unreachable(): ApiError {
  return new ApiError(
    0,
    "The server cannot be reached. Check that Gridfold is running.",
  );
}

export function refusalOf(status: number, body: string): ApiError {
  // The server answers the request for a page with its sign-in form.
  if (status === 401) location.reload();
  try {
    const { detail, errors } = JSON.parse(body) as ProblemDocument;
    return new ApiError(status, detail, errors);
  } catch {
    return new ApiError(status, `The server answered with status ${status}.`);
  }
}

export async function send(
  path: string,
  init?: RequestInit,
): Promise<Response> {
  const response = await fetch(API + path, init).catch((error: unknown) => {
    throw init?.signal?.aborted ? error : unreachable();
  });
  if (!response.ok) throw refusalOf(response.status, await response.text());
  return response;
}

export async function get<Answer>(
  path: string,
  signal?: AbortSignal,
): Promise<Answer> {
  return (await (await send(path, { signal })).json()) as Answer;
}

export async function post<Answer>(
  path: string,
  body?: unknown,
  {
    signal,
    headers,
  }: { signal?: AbortSignal; headers?: Record<string, string> } = {},
): Promise<Answer> {
  const response = await send(path, {
    method: "POST",
    headers: { "Content-Type": "application/json", ...headers },
    body: JSON.stringify(body),
    signal,
  });
  return (await response.json()) as Answer;
}

export function isMissing(error: unknown): boolean {
  return error instanceof ApiError && error.status === 404;
}

export function issuesOf(error: unknown): FieldIssue[] {
  const issues =
    error instanceof Refusal || error instanceof ApiError ? error.issues : [];
  return issues.length > 0
    ? issues
    : [{ field: "", message: messageOf(error) }];
}
