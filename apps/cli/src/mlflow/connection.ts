import { setTimeout as sleep } from "node:timers/promises";
import { messageOf, Refusal } from "@gridfold/spec";
import { z } from "zod";
import { send } from "../client/http.js";
import type { Address } from "./address.js";

const TRIES = 8;
const FIRST_PAUSE_MS = 250;
const LONGEST_PAUSE_MS = 60_000;
const ANSWER_MS = 120_000;
/** An upload gets more time, as for a line of 100 kB a second. */
const BYTES_PER_MS = 100;
const LONGEST_REASON = 300;

type Answer = Awaited<ReturnType<typeof send>>;

const problem = z.object({ error_code: z.string(), message: z.string() });
/** As its routes for artifacts say it. */
const detailed = z.object({ detail: z.string() });

export class MlflowFailure extends Refusal {
  constructor(
    message: string,
    readonly facts: {
      status?: number;
      /** MLflow's own, such as RESOURCE_DOES_NOT_EXIST. */
      code?: string | undefined;
      /** Present if it may pass: the least time to wait. */
      retryMs?: number;
    } = {},
  ) {
    super(message);
  }
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Retry-After is in seconds, or a date. */
function askedPauseMs({ headers }: Answer): number {
  const asked = headers["retry-after"] ?? "";
  return 1000 * Number(asked) || Date.parse(asked) - Date.now() || 0;
}

/** Requests to one tracking server. No redirect is followed, so its credentials go nowhere else. */
export class MlflowConnection {
  readonly url: string;
  /** Whether any request was made again. The server may yet act on one that was given up. */
  hasRetried = false;
  private hasAnswered = false;

  constructor(
    private readonly address: Address,
    private readonly signal: AbortSignal,
  ) {
    this.url = address.url;
  }

  /** Runs `work` again after a failure that may pass. The failed try may have had its effect all the same. */
  async retrying<Result>(
    work: (isRepeat: boolean) => Promise<Result>,
  ): Promise<Result> {
    for (let tries = 1; ; tries++) {
      try {
        return await work(tries > 1);
      } catch (error) {
        if (!(error instanceof MlflowFailure)) throw error;
        const { retryMs, ...facts } = error.facts;
        if (retryMs === undefined) throw error;
        if (tries === TRIES) {
          const message = `${error.message}\nIt was tried ${TRIES} times.`;
          throw new MlflowFailure(message, facts);
        }
        this.hasRetried = true;
        const pauseMs = Math.max(retryMs, FIRST_PAUSE_MS * 2 ** (tries - 1));
        await sleep(Math.min(pauseMs, LONGEST_PAUSE_MS), undefined, {
          signal: this.signal,
        });
      }
    }
  }

  /** One try of a call to the tracking API. It is a GET unless it has a body. */
  async call<Shape>(
    route: string,
    body: object | undefined,
    shape: z.ZodType<Shape>,
  ): Promise<Shape> {
    const answer = await this.request(
      body ? "POST" : "GET",
      `${this.url}/api/2.0/mlflow/${route}`,
      "application/json",
      Buffer.from(body ? JSON.stringify(body) : ""),
    );
    const parsed = shape.safeParse(parseJson(answer.text));
    if (!parsed.success) throw this.notMlflow(answer.status);
    return parsed.data;
  }

  /** One try of a request. Any answer but a success is thrown. */
  async request(
    method: string,
    url: string,
    type: string,
    body: Uint8Array,
  ): Promise<Answer> {
    const patienceMs = ANSWER_MS + Math.ceil(body.length / BYTES_PER_MS);
    const late = new AbortController();
    const timer = setTimeout(() => late.abort(), patienceMs);
    const answer = await send(url, {
      method,
      headers: {
        ...this.address.headers,
        ...(method !== "GET" && {
          "Content-Type": type,
          "Content-Length": String(body.length),
        }),
      },
      body: body.length > 0 ? [body] : [],
      signal: AbortSignal.any([this.signal, late.signal]),
    })
      .catch((error: unknown) => {
        this.signal.throwIfAborted();
        const cause = late.signal.aborted
          ? `no answer in ${Math.round(patienceMs / 1000)} seconds`
          : messageOf(error).trim();
        throw new MlflowFailure(
          `Cannot reach MLflow at ${this.url}: ${cause}. Is it running?`,
          this.hasAnswered ? { retryMs: 0 } : {},
        );
      })
      .finally(() => clearTimeout(timer));
    this.hasAnswered = true;
    if (answer.status >= 300) throw this.explain(answer);
    return answer;
  }

  /** A server's words as they may be printed. */
  quotable(text: string): string {
    const hidden = this.address.secrets.reduce(
      (rest, secret) => rest.replaceAll(secret, "***"),
      text,
    );
    return hidden.replace(/\s+/g, " ").trim().slice(0, LONGEST_REASON);
  }

  private notMlflow(status: number): MlflowFailure {
    return new MlflowFailure(
      `${this.url} answered ${status}, and not as MLflow does. Is it an MLflow tracking server?`,
      { status },
    );
  }

  private explain(answer: Answer): MlflowFailure {
    const { status, text, headers } = answer;
    if (status === 401) {
      const cause = this.address.headers.Authorization
        ? "did not accept the credentials (401). Check"
        : "needs credentials (401). Set";
      return new MlflowFailure(
        `MLflow at ${this.url} ${cause} MLFLOW_TRACKING_TOKEN, or MLFLOW_TRACKING_USERNAME and MLFLOW_TRACKING_PASSWORD.`,
        { status },
      );
    }
    if (status < 400) {
      const [place = ""] = (headers.location ?? "").split(/[?#]|\/api\/2\.0/);
      return new MlflowFailure(
        `${this.url} redirects to ${this.quotable(place) || "another address"}. ` +
          `Give the tracking server's own address, and its credentials if that is a login page.`,
        { status },
      );
    }
    const said = problem.safeParse(parseJson(text)).data;
    if (!said && [400, 404, 405, 501].includes(status)) {
      return this.notMlflow(status);
    }
    // MLflow also answers 503 for what its flags have turned off, and then says how to run `mlflow server`.
    const mayPass =
      [408, 429].includes(status) ||
      (status >= 500 && !text.includes("`mlflow server`"));
    const reason = this.quotable(
      said?.message ??
        detailed.safeParse(parseJson(text)).data?.detail ??
        text.replace(/^\s*<.*/s, ""),
    );
    return new MlflowFailure(
      `MLflow at ${this.url} answered ${status}${reason ? `: ${reason}` : "."}`,
      {
        status,
        code: said?.error_code,
        ...(mayPass && { retryMs: askedPauseMs(answer) }),
      },
    );
  }
}
