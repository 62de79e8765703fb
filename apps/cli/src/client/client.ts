import { GridfoldClient } from "@gridfold/library/client";

const UNDO_MS = 5000;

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

  /** After Ctrl-C, takes back what this command started. Otherwise does nothing. */
  async undo(path: string, method: string, message: string): Promise<void> {
    if (!this.options.signal?.aborted) return;
    const signal = AbortSignal.timeout(UNDO_MS);
    await this.call(path, () => ({ method, signal }));
    console.error(`${process.stderr.isTTY ? "\n" : ""}${message}`);
  }
}
