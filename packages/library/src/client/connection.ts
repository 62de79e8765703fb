import type { IncomingMessage } from "node:http";
import { buffer, text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import {
  API_PREFIX,
  codeOf,
  limits,
  messageOf,
  Refusal,
  type Page,
  type ProblemDocument,
  type RefusalKind,
} from "@gridfold/spec";
import { open, type HttpRequest } from "./http.js";

const OUTAGE_MS = 60_000;
const RETRY_MS = 500;

const KINDS: Record<number, RefusalKind> = {
  404: "not-found",
  409: "conflict",
  413: "too-large",
};

export interface ClientOptions {
  /** Such as http://127.0.0.1:4100. A function is asked again after a lost connection. */
  url: string | (() => Promise<string>);
  /** The server's GRIDFOLD_TOKEN, if it has one. */
  token?: string | undefined;
  /** Ends every request. */
  signal?: AbortSignal | undefined;
  /** How long a server that has answered before may be away, as for a restart. The default is a minute. */
  outageMs?: number;
}

export function baseUrl(url: string, name = "url"): string {
  if (!/^https?:\/\//.test(url) || !URL.canParse(url)) {
    throw new Refusal(
      `${name} must be an address such as http://127.0.0.1:4100`,
    );
  }
  return url.replace(/(\/api\/v1)?\/*$/, "");
}

async function readJson(
  response: IncomingMessage,
  url: string,
): Promise<unknown> {
  const body = await text(response);
  if (response.statusCode === 204) return undefined;
  try {
    return JSON.parse(body);
  } catch {
    throw new Refusal(
      `${url} answered ${response.statusCode} without JSON. Is it a Gridfold server?`,
    );
  }
}

async function readRefusal(
  response: IncomingMessage,
  url: string,
): Promise<Refusal> {
  const status = response.statusCode ?? 0;
  const body = (await readJson(
    response,
    url,
  )) as Partial<ProblemDocument> | null;
  if (status === 401) {
    return new Refusal(`${url} needs its token. Set GRIDFOLD_TOKEN to it.`);
  }
  return new Refusal(
    body?.detail ?? `${url} answered ${status}.`,
    KINDS[status],
    body?.errors,
  );
}

/** Requests by path, under the API's prefix. Each must be safe to repeat, because an outage is waited out. */
export class Connection {
  private url: string | undefined;
  private hasAnswered = false;
  protected readonly options: ClientOptions;

  constructor(options: string | ClientOptions) {
    this.options =
      typeof options === "string" ? { url: options } : { ...options };
  }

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

  delete(path: string): Promise<void> {
    return this.call(path, () => ({ method: "DELETE" }));
  }

  download(path: string): Promise<Buffer> {
    return this.exchange(
      path,
      () => ({ method: "GET" }),
      (response) => buffer(response),
    );
  }

  /** The first `most` items of a list, over as many pages as that takes. */
  async list<Item>(path: string, most = Infinity): Promise<Item[]> {
    const items: Item[] = [];
    const start = `${path}${path.includes("?") ? "&" : "?"}`;
    let cursor: string | null = "";
    while (cursor !== null && items.length < most) {
      const limit = Math.min(limits.pageSize, most - items.length);
      const page: Page<Item> = await this.get(
        `${start}limit=${limit}${cursor && `&cursor=${encodeURIComponent(cursor)}`}`,
      );
      items.push(...page.items);
      cursor = page.nextCursor;
    }
    return items;
  }

  /** `make` is called again for each try, because a body can be read only once. */
  call<Answer>(path: string, make: () => HttpRequest): Promise<Answer> {
    return this.exchange(path, make, readJson) as Promise<Answer>;
  }

  protected async exchange<Answer>(
    path: string,
    make: () => HttpRequest,
    read: (response: IncomingMessage, url: string) => Promise<Answer> | Answer,
  ): Promise<Answer> {
    const { url: place, token, signal, outageMs = OUTAGE_MS } = this.options;
    let firstFailure: number | undefined;
    const isPatient = () =>
      Date.now() - (firstFailure ??= Date.now()) < outageMs;
    for (;;) {
      const url = (this.url ??= baseUrl(
        typeof place === "function" ? await place() : place,
      ));
      const request = make();
      const headers = {
        ...request.headers,
        ...(token && { Authorization: `Bearer ${token}` }),
      };
      try {
        const response = await open(`${url}${API_PREFIX}${path}`, {
          signal,
          ...request,
          headers,
        });
        const status = response.statusCode ?? 0;
        if (status !== 503 || !isPatient()) {
          this.hasAnswered = true;
          if (status >= 300) throw await readRefusal(response, url);
          return await read(response, url);
        }
        response.resume();
      } catch (error) {
        if (
          !/^E(CONN|PIPE|TIMEDOUT|NOTFOUND|AI_|HOST|NET|PROTO)/.test(
            codeOf(error) ?? "",
          )
        ) {
          throw error;
        }
        this.url = undefined;
        if (!this.hasAnswered || !isPatient()) {
          throw new Refusal(
            `Cannot reach Gridfold at ${url}: ${messageOf(error)}. Is it running?`,
          );
        }
      }
      await sleep(RETRY_MS, undefined, { signal });
    }
  }
}
