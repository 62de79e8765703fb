import { setTimeout as sleep } from "node:timers/promises";
import {
  API_PREFIX,
  codeOf,
  limits,
  messageOf,
  Refusal,
  type Page,
  type Problem,
} from "@gridfold/spec";
import { send, type HttpRequest } from "./http.js";

/** How long a server that has answered before may be away, as for a restart. */
const OUTAGE_MS = 60_000;
const RETRY_MS = 500;
const UNDO_MS = 5000;

export interface Server {
  /** Asked again after a lost connection, when the answer may have changed. */
  locate(): Promise<string>;
  token: string | undefined;
}

function readAnswer(status: number, text: string, url: string): unknown {
  if (status === 204) return undefined;
  let body: unknown;
  try {
    body = JSON.parse(text);
  } catch {
    throw new Refusal(
      `${url} answered ${status} without JSON. Is it a Gridfold server?`,
    );
  }
  if (status < 300) return body;
  if (status === 401) {
    throw new Refusal(`${url} needs its token. Set GRIDFOLD_TOKEN to it.`);
  }
  const { detail = `${url} answered ${status}.`, errors } =
    body as Partial<Problem>;
  throw new Refusal(detail, status === 404 ? "not-found" : "invalid", errors);
}

/** Calls the public API. Every request that the CLI makes is safe to repeat. */
export class Client {
  private url: string | undefined;
  private hasAnswered = false;

  constructor(
    private readonly server: Server,
    private readonly signal?: AbortSignal,
  ) {}

  get<Answer>(path: string): Promise<Answer> {
    return this.call(path, () => ({ method: "GET" }));
  }

  post<Answer>(
    path: string,
    body: unknown = {},
    headers: Record<string, string> = {},
  ): Promise<Answer> {
    return this.call(path, () => ({
      method: "POST",
      headers: { "Content-Type": "application/json", ...headers },
      body: [JSON.stringify(body)],
    }));
  }

  /** After Ctrl-C, takes back what this command started. Otherwise does nothing. */
  async undo(path: string, method: string, message: string): Promise<void> {
    if (!this.signal?.aborted) return;
    const signal = AbortSignal.timeout(UNDO_MS);
    await this.call(path, () => ({ method, signal }));
    console.error(`${process.stderr.isTTY ? "\n" : ""}${message}`);
  }

  /** The first `most` items of a list. */
  async list<Item>(path: string, most = Infinity): Promise<Item[]> {
    const items: Item[] = [];
    let cursor: string | null = "";
    while (cursor !== null && items.length < most) {
      const limit = Math.min(limits.pageSize, most - items.length);
      const page: Page<Item> = await this.get(
        `${path}?limit=${limit}${cursor && `&cursor=${cursor}`}`,
      );
      items.push(...page.items);
      cursor = page.nextCursor;
    }
    return items;
  }

  /** `make` is called again for each try, because a body can be read only once. */
  async call<Answer>(path: string, make: () => HttpRequest): Promise<Answer> {
    const { token } = this.server;
    let firstFailure: number | undefined;
    for (;;) {
      const url = (this.url ??= await this.server.locate());
      const request = make();
      const headers = {
        ...request.headers,
        ...(token && { Authorization: `Bearer ${token}` }),
      };
      const answer = await send(`${url}${API_PREFIX}${path}`, {
        signal: this.signal,
        ...request,
        headers,
      }).catch((error: unknown) => {
        const isNetwork =
          /^E(CONN|PIPE|TIMEDOUT|NOTFOUND|AI_|HOST|NET|PROTO)/.test(
            codeOf(error) ?? "",
          );
        if (!isNetwork) throw error;
        this.url = undefined;
        return new Refusal(
          `Cannot reach Gridfold at ${url}: ${messageOf(error)}. Is it running?`,
        );
      });
      const isPatient = Date.now() - (firstFailure ??= Date.now()) < OUTAGE_MS;
      if (answer instanceof Refusal) {
        if (!this.hasAnswered || !isPatient) throw answer;
      } else if (answer.status !== 503 || !isPatient) {
        this.hasAnswered = true;
        return readAnswer(answer.status, answer.text, url) as Answer;
      }
      await sleep(RETRY_MS, undefined, { signal: this.signal });
    }
  }
}
