import kafkajs, { type Kafka, type Producer } from "kafkajs";
import type { Reply, Sink } from "../message.js";
import { persist, type Listener } from "./cluster.js";

/** Half of what a broker takes in one batch by default. */
const BATCH_BYTES = 500_000;
const RECORD_OVERHEAD_BYTES = 64;

export function makeProducer(cluster: Kafka): Producer {
  // Java's partitioner, so that a key lands where other producers would put it.
  return cluster.producer({
    createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
  });
}

function sizeOf({ text, to }: Reply): number {
  const parts = [
    text,
    to?.key ?? "",
    ...Object.entries(to?.headers ?? {}).flat(2),
  ];
  return parts.reduce(
    (sum, part) => sum + Buffer.byteLength(part ?? ""),
    RECORD_OVERHEAD_BYTES,
  );
}

function* batchesOf(replies: Reply[]): Iterable<Reply[]> {
  let batch: Reply[] = [];
  let bytes = 0;
  for (const reply of replies) {
    const size = sizeOf(reply);
    if (batch.length > 0 && bytes + size > BATCH_BYTES) {
      yield batch;
      [batch, bytes] = [[], 0];
    }
    batch.push(reply);
    bytes += size;
  }
  yield batch;
}

/** Resolves when all replicas in step have the replies. Each keeps its message's key and headers. */
export function topicSink(
  producer: Producer,
  topic: string,
  listener: Listener,
  signal: AbortSignal,
): Sink {
  return async (replies) => {
    for (const batch of batchesOf(replies)) {
      const messages = batch.map(({ text, to }) => ({
        value: text,
        key: to?.key,
        headers: to?.headers,
      }));
      await persist(
        () => producer.send({ topic, acks: -1, messages }),
        listener,
        signal,
      );
    }
  };
}
