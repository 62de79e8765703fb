import { once } from "node:events";
import { counted } from "@gridfold/spec";
import kafkajs, { type Cluster, type Consumer, type Kafka } from "kafkajs";
import type { Handler } from "../message.js";
import { Batches } from "./batches.js";
import { pause, persist, refusalOf, type Listener } from "./cluster.js";
import { commitEnds } from "./commit-ends.js";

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

/** Returns a function that joins the group. A join that the broker calls invalid is tried again. */
function joiner(
  consumer: Consumer,
  { topic, group }: Pick<TopicSettings, "topic" | "group">,
  batches: Batches,
  listener: Listener,
  { failure, ending }: { failure: AbortController; ending: AbortSignal },
): () => void {
  let failedJoins = 0;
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
  consumer.on(consumer.events.FETCH, () => batches.noteFetch());
  consumer.on(consumer.events.GROUP_JOIN, ({ payload }) => {
    failedJoins = 0;
    const ours = payload.memberAssignment[topic] ?? [];
    batches.keepOnly(ours);
    listener.note(
      `Reading ${counted(ours.length, "partition")} of ${topic} in the group ${group}.`,
    );
  });

  /** That can take a whole session, and a stop should not wait for it. */
  function join(): void {
    consumer
      .run({
        autoCommit: false,
        eachBatchAutoResolve: false,
        eachBatch: (payload) => batches.take(payload),
      })
      .catch((error: unknown) => failure.abort(error));
  }

  return join;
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
  const batches = new Batches(topic, handle, heartbeatMs, failure, ending);
  let brokers: Cluster | undefined;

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
  const join = joiner(consumer, { topic, group }, batches, listener, {
    failure,
    ending,
  });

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
