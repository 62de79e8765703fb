import { once } from "node:events";
import { counted } from "@gridfold/spec";
import kafkajs, {
  type Cluster,
  type EachBatchPayload,
  type Kafka,
  type KafkaMessage,
} from "kafkajs";
import type { Handler } from "../message.js";
import { pause, persist, refusalOf, type Listener } from "./cluster.js";
import { commitEnds } from "./commit-ends.js";

/** At most this many records are written again after a crash or a rebalance. */
const RECORDS_PER_COMMIT = 1000;
const FETCH_BYTES = 4 * 2 ** 20;
/** Also how long a stop can take while the topic is idle. */
const FETCH_WAIT_MS = 500;
/** librdkafka's broker, which kcat serves, calls a follower's request invalid if it comes after the leader's. */
const JOIN_TRIES = 5;

export interface TopicSettings {
  topic: string;
  group: string;
  /** Where a group that has committed nothing begins. */
  fromBeginning: boolean;
  /** How long the group waits for a silent member before it hands its partitions on. */
  sessionMs: number;
}

/** Reads as a member of a consumer group until the signal. An offset is committed only after `handle` resolves. */
export async function consume(
  cluster: Kafka,
  { topic, group, fromBeginning, sessionMs }: TopicSettings,
  handle: Handler,
  listener: Listener,
  signal: AbortSignal,
): Promise<void> {
  const heartbeatMs = Math.min(3000, sessionMs / 3);
  const failure = new AbortController();
  const ending = AbortSignal.any([signal, failure.signal]);
  /** By partition, the offsets of records that were written, and whose commit then failed. */
  const uncommitted = new Map<number, Set<string>>();
  /** KafkaJS goes on to the other batches of a fetch even when their partitions may no longer be ours. */
  let isFetchStale = false;
  let brokers: Cluster | undefined;
  let failedJoins = 0;

  const consumer = cluster.consumer({
    groupId: group,
    sessionTimeout: sessionMs,
    heartbeatInterval: heartbeatMs,
    maxBytes: FETCH_BYTES,
    maxWaitTimeInMs: FETCH_WAIT_MS,
    retry: { retries: 4, restartOnFailure: () => pause(ending) },
    // The default assigner. Only its maker is shown the consumer's own connections.
    partitionAssigners: [
      (context) => {
        brokers = context.cluster;
        return kafkajs.PartitionAssigners.roundRobin(context);
      },
    ],
  });
  consumer.on(consumer.events.CRASH, ({ payload }) => {
    if (payload.restart) listener.onSetback(payload.error);
    else if (ending.aborted) return;
    else if (
      refusalOf(payload.error) === "INVALID_REQUEST" &&
      ++failedJoins < JOIN_TRIES
    ) {
      listener.onSetback(payload.error);
      join();
    } else failure.abort(payload.error);
  });
  consumer.on(consumer.events.FETCH, () => (isFetchStale = false));
  consumer.on(consumer.events.GROUP_JOIN, ({ payload }) => {
    failedJoins = 0;
    const ours = payload.memberAssignment[topic] ?? [];
    for (const partition of uncommitted.keys()) {
      if (!ours.includes(partition)) uncommitted.delete(partition);
    }
    listener.note(
      `Reading ${counted(ours.length, "partition")} of ${topic} in the group ${group}.`,
    );
  });

  async function settle(
    some: KafkaMessage[],
    payload: EachBatchPayload,
  ): Promise<void> {
    const { partition } = payload.batch;
    const written = uncommitted.get(partition) ?? new Set();
    const fresh = some.filter(({ offset }) => !written.has(offset));
    try {
      await handle(
        fresh.map(({ value, key, headers, offset }) => ({
          bytes: value,
          key,
          headers,
          place: { topic, partition, offset },
        })),
      );
    } catch (error) {
      failure.abort(error);
      return;
    }
    for (const { offset } of some.slice(-1)) payload.resolveOffset(offset);
    try {
      await payload.commitOffsetsIfNecessary(payload.uncommittedOffsets());
    } catch (error) {
      for (const { offset } of fresh) written.add(offset);
      uncommitted.set(partition, written);
      throw error;
    }
    for (const { offset } of some) written.delete(offset);
  }

  async function eachBatch(payload: EachBatchPayload): Promise<void> {
    if (isFetchStale) return;
    const { messages } = payload.batch;
    // A slow output must not look like a dead member. Only a beat that is due is sent, and one that fails here fails again below.
    const beating = setInterval(
      () => void payload.heartbeat().catch(() => undefined),
      heartbeatMs / 4,
    );
    try {
      for (
        let start = 0;
        start < messages.length && !ending.aborted;
        start += RECORDS_PER_COMMIT
      ) {
        await payload.heartbeat();
        await settle(
          messages.slice(start, start + RECORDS_PER_COMMIT),
          payload,
        );
      }
    } catch (error) {
      isFetchStale = true;
      throw error;
    } finally {
      clearInterval(beating);
    }
  }

  /** That can take a whole session, and a stop should not wait for it. */
  function join(): void {
    consumer
      .run({ autoCommit: false, eachBatchAutoResolve: false, eachBatch })
      .catch((error: unknown) => failure.abort(error));
  }

  try {
    await consumer.connect();
    await consumer.subscribe({ topics: [topic], fromBeginning });
    const hasOffsets = async () =>
      !!brokers && commitEnds(brokers, topic, group);
    if (!fromBeginning && (await persist(hasOffsets, listener, signal))) {
      // From here on, only a partition that is new or was cut short lacks an offset, and all of it is unread.
      await consumer.subscribe({ topics: [topic], fromBeginning: true });
    }
    join();
    if (!ending.aborted) await once(ending, "abort");
  } finally {
    await consumer.disconnect();
  }
  failure.signal.throwIfAborted();
}
