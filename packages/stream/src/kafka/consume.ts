import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { counted } from "@gridfold/spec";
import type { EachBatchPayload, Kafka } from "kafkajs";
import type { Handler } from "../message.js";
import { isPassing } from "./cluster.js";

/** At most this many records are written again after a crash, for each partition. */
const RECORDS_PER_COMMIT = 1000;
const FETCH_BYTES = 4 * 2 ** 20;
/** Also how long a stop can take while the topic is idle. */
const FETCH_WAIT_MS = 500;
const RESTART_MS = 5000;

export interface TopicSettings {
  topic: string;
  group: string;
  /** Where a group that has committed nothing begins. */
  fromBeginning: boolean;
  /** How long the group waits for a silent member before it hands its partitions on. */
  sessionMs: number;
}

export interface Listener {
  note(text: string): void;
  /** Something failed that will be tried again. */
  onSetback(error: unknown): void;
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
  const consumer = cluster.consumer({
    groupId: group,
    sessionTimeout: sessionMs,
    heartbeatInterval: heartbeatMs,
    maxBytes: FETCH_BYTES,
    maxWaitTimeInMs: FETCH_WAIT_MS,
    retry: {
      retries: 4,
      restartOnFailure: () =>
        sleep(RESTART_MS, true, { signal: ending }).catch(() => false),
    },
  });
  consumer.on(consumer.events.CRASH, ({ payload }) => {
    if (payload.restart) listener.onSetback(payload.error);
    else if (!signal.aborted) failure.abort(payload.error);
  });
  consumer.on(consumer.events.GROUP_JOIN, ({ payload }) => {
    const partitions = counted(
      payload.memberAssignment[topic]?.length ?? 0,
      "partition",
    );
    listener.note(`Reading ${partitions} of ${topic} in the group ${group}.`);
  });

  async function eachBatch(payload: EachBatchPayload): Promise<void> {
    const { partition, messages } = payload.batch;
    // A slow output must not look like a dead member. A beat that fails here fails again below.
    const beating = setInterval(
      () => void payload.heartbeat().catch(() => undefined),
      heartbeatMs,
    );
    try {
      for (
        let start = 0;
        start < messages.length && !ending.aborted;
        start += RECORDS_PER_COMMIT
      ) {
        const some = messages.slice(start, start + RECORDS_PER_COMMIT);
        try {
          await handle(
            some.map(({ value, key, headers, offset }) => ({
              bytes: value,
              key,
              headers,
              place: { topic, partition, offset },
            })),
          );
        } catch (error) {
          if (isPassing(error)) throw error;
          failure.abort(error);
          return;
        }
        for (const { offset } of some.slice(-1)) payload.resolveOffset(offset);
        await payload.commitOffsetsIfNecessary(payload.uncommittedOffsets());
        await payload.heartbeat();
      }
    } finally {
      clearInterval(beating);
    }
  }

  try {
    await consumer.connect();
    await consumer.subscribe({ topics: [topic], fromBeginning });
    // Joining a group can take a whole session, and a stop should not wait for that.
    consumer
      .run({ autoCommit: false, eachBatchAutoResolve: false, eachBatch })
      .catch((error: unknown) => failure.abort(error));
    if (!ending.aborted) await once(ending, "abort");
  } finally {
    await consumer.disconnect();
  }
  failure.signal.throwIfAborted();
}
