import { setTimeout as sleep } from "node:timers/promises";
import type { ConnectionOptions } from "node:tls";
import { messageOf, Refusal } from "@gridfold/spec";
import kafkajs, { type Kafka, type SASLOptions } from "kafkajs";
import { addDecompressors } from "./compression.js";

const CONNECT_MS = 10_000;
const PAUSE_MS = 2000;

export interface ClusterSettings {
  /** Each is host:port. */
  brokers: string[];
  tls?:
    Pick<ConnectionOptions, "ca" | "cert" | "key" | "passphrase"> | undefined;
  sasl?:
    | {
        mechanism: "plain" | "scram-sha-256" | "scram-sha-512";
        username: string;
        password: string;
      }
    | undefined;
}

export interface Listener {
  note(text: string): void;
  /** Something failed that will be tried again. */
  onSetback(error: unknown): void;
}

export function openCluster({ brokers, tls, sasl }: ClusterSettings): Kafka {
  addDecompressors();
  return new kafkajs.Kafka({
    clientId: "gridfold",
    brokers,
    ssl: tls ?? false,
    sasl: sasl as SASLOptions | undefined,
    connectionTimeout: CONNECT_MS,
    retry: { retries: 4 },
    // Its log would mix with the records, and may quote what was sent. Failures reach us as errors.
    logLevel: kafkajs.logLevel.NOTHING,
  });
}

function rootCause(error: unknown): unknown {
  return error instanceof Error && error.cause ? rootCause(error.cause) : error;
}

/** The protocol's name for what a broker refused, such as UNKNOWN_MEMBER_ID. */
export function refusalOf(error: unknown): unknown {
  const cause = rootCause(error);
  return cause instanceof Error && "type" in cause ? cause.type : undefined;
}

/** Whether time may cure it, as it does a broker's restart. */
function isPassing(error: unknown): boolean {
  const cause = rootCause(error);
  return (
    cause instanceof Error && "retriable" in cause && cause.retriable === true
  );
}

/** Waits before another try. Gives false if the signal came first. */
export function pause(signal: AbortSignal): Promise<boolean> {
  return sleep(PAUSE_MS, true, { signal }).catch(() => false);
}

/** Tries `work` until it succeeds, fails in a way that time cannot cure, or the signal comes. */
export async function persist<Result>(
  work: () => Promise<Result>,
  listener: Listener,
  signal: AbortSignal,
): Promise<Result> {
  for (;;) {
    try {
      return await work();
    } catch (error) {
      if (!isPassing(error) || signal.aborted) throw error;
      listener.onSetback(error);
      if (!(await pause(signal))) throw error;
    }
  }
}

/** The failure in a user's terms, without the password even if a broker repeats it. */
export function explainFailure(
  error: unknown,
  { brokers, sasl }: ClusterSettings,
): Refusal {
  const told = messageOf(rootCause(error)).replace(/\.$/, "");
  const message = sasl ? told.replaceAll(sasl.password, "…") : told;
  const cures: [RegExp, string][] = [
    [/SASL/, "Check --sasl, the user name and the password."],
    [/alert/, "The broker may need --tls-cert and --tls-key."],
    [
      /certificate/,
      "Name the authority that signed the broker's certificate with --tls-ca.",
    ],
    [/connection/i, "Check --brokers, and whether they need --tls or --sasl."],
    [/topic/i, "Check that the topics exist, and that this user may use them."],
  ];
  const cure = cures.find(([sign]) => sign.test(message))?.[1] ?? "";
  return new Refusal(
    `Kafka at ${brokers.join()}: ${message}. ${cure}`.trimEnd(),
  );
}
