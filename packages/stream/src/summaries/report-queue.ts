import type { Reply, Sink } from "../message.js";

/** The clock does not wait for a slow reader, so past this many characters the oldest reports are dropped. */
const MOST_WAITING = 32 * 2 ** 20;

/** Writes reports in their order, whether a record or the clock made them due. */
export class ReportQueue {
  private waiting: Reply[] = [];
  private length = 0;
  private writing: Promise<void> | undefined;
  private readonly controller = new AbortController();
  /** Aborts when a report could not be written. */
  readonly failure: AbortSignal = this.controller.signal;

  constructor(private readonly sink: Sink) {}

  add(text: string): void {
    while (this.length > MOST_WAITING) {
      this.length -= this.waiting.shift()?.text.length ?? 0;
    }
    this.waiting.push({ text });
    this.length += text.length;
    this.writing ??= this.write();
  }

  async written(): Promise<void> {
    await this.writing;
    this.failure.throwIfAborted();
  }

  private async write(): Promise<void> {
    try {
      while (this.waiting.length > 0) {
        this.length = 0;
        await this.sink(this.waiting.splice(0));
      }
    } catch (error) {
      this.controller.abort(error);
    }
    this.writing = undefined;
  }
}
