import { GridfoldClient } from "@gridfold/library/client";

const UNDO_MS = 5000;
const START_MS = 15_000;

export interface Server {
  /** Asked again after a lost connection, when the answer may have changed. */
  locate(): Promise<string>;
  token: string | undefined;
}

/** The library's client, for a command that Ctrl-C may end. */
export class Client extends GridfoldClient {
  constructor(server: Server, signal?: AbortSignal) {
    super({ url: () => server.locate(), token: server.token, signal });
  }

  /** A POST that goes on for a while after Ctrl-C, because only its answer says what there is to undo. */
  async start<Answer>(
    path: string,
    body: unknown,
    key: string,
  ): Promise<Answer> {
    const { signal } = this.options;
    signal?.throwIfAborted();
    const late = new AbortController();
    const giveUp = () => setTimeout(() => late.abort(), START_MS).unref();
    signal?.addEventListener("abort", giveUp);
    return this.call<Answer>(path, () => ({
      method: "POST",
      headers: { "Content-Type": "application/json", "Idempotency-Key": key },
      body: [JSON.stringify(body)],
      signal: late.signal,
    })).finally(() => signal?.removeEventListener("abort", giveUp));
  }

  /** After Ctrl-C, takes back what this command started. Otherwise does nothing. */
  async undo(path: string, method: string, message: string): Promise<void> {
    if (!this.options.signal?.aborted) return;
    const signal = AbortSignal.timeout(UNDO_MS);
    await this.call(path, () => ({ method, signal }));
    console.error(`${process.stderr.isTTY ? "\n" : ""}${message}`);
  }
}
