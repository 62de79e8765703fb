import type { EachBatchPayload, KafkaMessage } from "kafkajs";
import type { Handler } from "../message.js";

/** At most this many records are written again after a crash or a rebalance. */
const RECORDS_PER_COMMIT = 1000;

/** Hands a consumer's records on, and commits their offsets once they are written. */
export class Batches {
  /** By partition, the offsets of records that were written, and whose commit then failed. */
  private readonly uncommitted = new Map<number, Set<string>>();
  /** KafkaJS goes on to the other batches of a fetch even when their partitions may no longer be ours. */
  private isFetchStale = false;

  constructor(
    private readonly topic: string,
    private readonly handle: Handler,
    private readonly heartbeatMs: number,
    private readonly failure: AbortController,
    private readonly ending: AbortSignal,
  ) {}

  noteFetch(): void {
    this.isFetchStale = false;
  }

  keepOnly(partitions: number[]): void {
    for (const partition of this.uncommitted.keys()) {
      if (!partitions.includes(partition)) this.uncommitted.delete(partition);
    }
  }

  async take(payload: EachBatchPayload): Promise<void> {
    if (this.isFetchStale) return;
    const { messages } = payload.batch;
    // A slow output must not look like a dead member. Only a beat that is due is sent, and one that fails here fails again below.
    const beating = setInterval(
      () => void payload.heartbeat().catch(() => undefined),
      this.heartbeatMs / 4,
    );
    try {
      for (
        let start = 0;
        start < messages.length && !this.ending.aborted;
        start += RECORDS_PER_COMMIT
      ) {
        await payload.heartbeat();
        await this.settle(
          messages.slice(start, start + RECORDS_PER_COMMIT),
          payload,
        );
      }
    } catch (error) {
      this.isFetchStale = true;
      throw error;
    } finally {
      clearInterval(beating);
    }
  }

  private async settle(
    some: KafkaMessage[],
    payload: EachBatchPayload,
  ): Promise<void> {
    const { partition } = payload.batch;
    const written = this.uncommitted.get(partition) ?? new Set();
    const fresh = some.filter(({ offset }) => !written.has(offset));
    try {
      await this.handle(
        fresh.map(({ value, key, headers, offset }) => ({
          bytes: value,
          key,
          headers,
          place: { topic: this.topic, partition, offset },
        })),
      );
    } catch (error) {
      this.failure.abort(error);
      return;
    }
    for (const { offset } of some.slice(-1)) payload.resolveOffset(offset);
    try {
      await payload.commitOffsetsIfNecessary(payload.uncommittedOffsets());
    } catch (error) {
      for (const { offset } of fresh) written.add(offset);
      this.uncommitted.set(partition, written);
      throw error;
    }
    for (const { offset } of some) written.delete(offset);
  }
}
