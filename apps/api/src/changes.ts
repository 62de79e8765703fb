import {
  readChanges,
  repeat,
  type Services,
  type Snapshot,
} from "@gridfold/scheduler";
import { limits, messageOf, Refusal, type ChangeEvent } from "@gridfold/spec";
import type { Response } from "express";

const POLL_MS = 400;
/** Proxies close a connection that stays silent. */
const KEEP_ALIVE_MS = 15_000;
const RECONNECT_MS = 1000;
/** A client this far behind is dropped. It reconnects, and reads everything again. */
const MOST_UNSENT_BYTES = 2 ** 20;

/** Server-sent events. One poll of Postgres serves all clients, and runs only while there are any. */
export class ChangeFeed {
  private readonly clients = new Set<Response>();
  private watching: { ready: Promise<unknown>; stop(): void } | undefined;

  constructor(private readonly services: Services) {}

  /** Whatever changes after the stream has opened is sent, so a client reads its state then. */
  async subscribe(response: Response): Promise<void> {
    if (this.clients.size >= limits.eventStreams) {
      throw new Refusal(
        `At most ${limits.eventStreams} event streams may be open. Close some.`,
        "conflict",
      );
    }
    this.clients.add(response);
    response.on("close", () => {
      this.clients.delete(response);
      if (this.clients.size > 0) return;
      this.watching?.stop();
      this.watching = undefined;
    });
    await (this.watching ??= this.watch()).ready;
    response.set({
      "Content-Type": "text/event-stream",
      "Cache-Control": "no-store",
      "X-Accel-Buffering": "no",
    });
    response.write(`retry: ${RECONNECT_MS}\n\n`);
  }

  close(): void {
    for (const client of this.clients) client.end();
  }

  private watch() {
    const { db, log } = this.services;
    let snapshot: Snapshot | undefined;
    const poll = async () => {
      const { changes, after } = await readChanges(
        db,
        snapshot ?? (new Map() as Snapshot),
      );
      if (snapshot) for (const change of changes) this.send(change);
      snapshot = after;
    };
    let first: Promise<void> | undefined;
    const stopPolling = repeat(
      POLL_MS,
      () => {
        const polled = poll();
        first ??= polled;
        return polled;
      },
      (error) =>
        log.debug({ error: messageOf(error) }, "could not look for changes"),
    );
    const keepAlive = setInterval(() => this.send(), KEEP_ALIVE_MS);
    return {
      // If Postgres is away now, the first look that succeeds finds that everything has changed.
      ready: Promise.resolve(first).catch(() => (snapshot = new Map())),
      stop() {
        stopPolling();
        clearInterval(keepAlive);
      },
    };
  }

  private send(change?: ChangeEvent): void {
    const text = change
      ? `event: change\ndata: ${JSON.stringify(change)}\n\n`
      : ":\n\n";
    for (const client of this.clients) {
      if (client.writableLength > MOST_UNSENT_BYTES) client.destroy();
      else if (client.headersSent && !client.writableEnded) client.write(text);
    }
  }
}
